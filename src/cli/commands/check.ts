import type { Command } from 'commander';
import { MemoryStorage } from '../../storage/memory.ts';
import { loggerFor, readConfig, withEngine } from '../invocation.ts';
import { count, print } from '../output.ts';

export default function check(program: Command): void {
  program
    .command('check')
    .description('report every mistake in the config, and touch nothing')
    .argument('[config]', 'the config, as with -c')
    .action(async (named: string | undefined, _: object, command: Command) => {
      const config = await readConfig(command, named);
      await withEngine(config, { log: loggerFor(command, 'warn'), storage: new MemoryStorage() }, (engine) =>
        engine.checkExposure(),
      );
      const { timelines, inputs, outputs, source } = config;
      const parts = [
        count(timelines.length, 'timeline'),
        count(inputs.length, 'input'),
        count(outputs.length, 'output'),
      ];
      print(`${source.at(0).file} is valid: ${parts.join(', ')}`);
    });
}
