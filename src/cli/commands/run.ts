import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import { startRuntime } from '../../runtime/router/start.ts';
import { readPort } from '../arguments.ts';
import { configFile, interruption, loggerFor, secrets } from '../invocation.ts';

export default function run(program: Command): void {
  program
    .command('run', { isDefault: true })
    .description('poll, filter and serve until stopped (the default)')
    .argument('[config]', 'the config, as with -c')
    .option('-o, --host <address>', 'the address to listen on')
    .option('-p, --port <port>', 'the port to listen on', readPort)
    .action(async (named: string | undefined, listen: { host?: string; port?: number }, command: Command) => {
      const log = loggerFor(command, 'info');
      const stopping = new AbortController();
      const { signal } = stopping;
      const stopped = interruption().then((name) => {
        log.info(`stopping on ${name}`);
        stopping.abort();
      });
      const starting = startRuntime({ config: configFile(command, named), ...listen, log, secrets, signal });
      process.on(
        'SIGHUP',
        () =>
          void starting.then(
            (started) => started.reload(),
            () => undefined,
          ),
      );
      const runtime = await starting.catch((error: unknown) => (signal.aborted ? undefined : Promise.reject(error)));
      // Limit heap growth: under load, V8 would let garbage grow to three times the memory in use.
      setFlagsFromString('--heap-growing-percent=100');
      await stopped;
      await runtime?.stop();
    });
}
