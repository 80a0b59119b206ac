import type { Command } from 'commander';
import { testConfig } from '../config-tests.ts';
import { refuseServer } from '../invocation.ts';
import { runTestFiles } from '../plugin-tests.ts';

export default function test(program: Command): void {
  program
    .command('test')
    .description('run the config’s tests, or the tests of plugins')
    .argument('[files...]', 'tests of plugins, as "busybird new" writes them')
    .action(async (files: string[], _: object, command: Command) => {
      refuseServer(command, files.length > 0);
      const passed = files.length > 0 ? runTestFiles(files) : testConfig(command);
      if (!(await passed)) process.exitCode = 1;
    });
}
