import type { Command } from 'commander';
import { placeOf } from '../config/problems.ts';
import { runTest } from '../runtime/dry-runs/config-tests.ts';
import { inSandbox } from '../runtime/router/engine.ts';
import { loggerFor, readConfig } from './invocation.ts';
import { count, print } from './output.ts';

/** Runs the config's `tests` and prints the result of each. Resolves with true if all passed. */
export async function testConfig(command: Command): Promise<boolean> {
  const config = await readConfig(command);
  let failed = 0;
  for (const [index, test] of config.tests.entries()) {
    const differences = await runTest(config, test, loggerFor(command, 'warn'), inSandbox);
    const name = test.name ?? `test ${index + 1}`;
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
