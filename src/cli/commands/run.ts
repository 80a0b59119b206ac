import { existsSync } from 'node:fs';
import { type Command, InvalidArgumentError } from 'commander';
import { unknown } from '../../config/problems.ts';
import { startRuntime } from '../../runtime/runtime.ts';
import { configFile, interruption, loggerFor } from '../invocation.ts';

export function run(program: Command): void {
  program
    .command('run', { isDefault: true })
    .description('poll, filter and serve until stopped (the default)')
    .argument('[config]', 'the config, as with -c')
    .option('-o, --host <address>', 'the address to listen on')
    .option('-p, --port <port>', 'the port to listen on', readPort)
    .action(async (named: string | undefined, listen: { host?: string; port?: number }, command: Command) => {
      if (named !== undefined && /^[a-z-]+$/.test(named) && !existsSync(named)) {
        throw new Error(
          unknown(
            'command',
            named,
            program.commands.map((known) => known.name()),
          ),
        );
      }
      const log = loggerFor(command, 'info');
      const interrupted = interruption();
      const starting = startRuntime({ config: configFile(command, named), ...listen, log });
      process.on(
        'SIGHUP',
        () =>
          void starting.then(
            (started) => started.reload(),
            () => undefined,
          ),
      );
      const runtime = await starting;
      // A config with nothing to poll or serve still runs until it is told to stop.
      setInterval(() => undefined, 2 ** 30);
      log.info(`stopping on ${await interrupted}`);
      await runtime.stop();
    });
}

function readPort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError('A port is a number from 0 to 65535.');
}
