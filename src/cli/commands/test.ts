import type { Command } from 'commander';
import { placeOf } from '../../config/problems.ts';
import { runTest } from '../../runtime/dry-runs/config-tests.ts';
import { inSandbox } from '../../runtime/router/engine.ts';
import { loggerFor, readConfig, refuseServer } from '../invocation.ts';
import { count, print } from '../output.ts';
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

async function testConfig(command: Command): Promise<boolean> {
  const config = await readConfig(command);
  let failed = 0;
  for (const [index, one] of config.tests.entries()) {
    const differences = await runTest(config, one, loggerFor(command, 'warn'), inSandbox);
    const name = one.name ?? `test ${index + 1}`;
    print(
      differences.length === 0 ? `ok    ${name}` : `FAIL  ${name} (${placeOf(config.source.locate(['tests', index]))})`,
    );
    for (const line of differences) print(`      ${line}`);
    if (differences.length > 0) failed += 1;
  }
  print(
    config.tests.length === 0 ? 'the config has no "tests"' : `${count(config.tests.length, 'test')}, ${failed} failed`,
  );
  return failed === 0;
}
