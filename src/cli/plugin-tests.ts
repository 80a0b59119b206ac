import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';

/**
 * A script that loads a test file in the same way as a plugin, so that it needs no build step and no `node_modules`.
 */
const LOADER = `
const { importUserModule } = await import(${JSON.stringify(new URL('../plugin/user-module.js', import.meta.url).href)});
const busybirdTesting = await import(${JSON.stringify(new URL('../testing/index.js', import.meta.url).href)});
await importUserModule(process.argv[1], process.cwd(), [], { 'busybird/testing': busybirdTesting });
`;

/** Runs each `node:test` file in its own process, which prints the report. Resolves with true if all files pass. */
export async function runTestFiles(files: string[]): Promise<boolean> {
  let passed = true;
  for (const file of files) {
    const args = ['--test-reporter=spec', '--input-type=module', '--eval', LOADER, resolve(file)];
    const [code] = await once(spawn(process.execPath, args, { stdio: 'inherit' }), 'exit');
    passed &&= code === 0;
  }
  return passed;
}
