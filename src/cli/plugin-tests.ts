import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';

/** Loads a file as a plugin is loaded, so that it needs no build step and no `node_modules`. */
const LOADER = `
const { importUserModule } = await import(${JSON.stringify(new URL('../plugin/user-module.js', import.meta.url).href)});
const busybirdTesting = await import(${JSON.stringify(new URL('../testing/index.js', import.meta.url).href)});
await importUserModule(process.argv[1], process.cwd(), [], { 'busybird/testing': busybirdTesting });
`;

/** Runs `node:test` files, each in a process of its own, which is what reports on them. Resolves with whether all pass. */
export async function runTestFiles(files: string[]): Promise<boolean> {
  let passed = true;
  for (const file of files) {
    const args = ['--test-reporter=spec', '--input-type=module', '--eval', LOADER, resolve(file)];
    const [code] = await once(spawn(process.execPath, args, { stdio: 'inherit' }), 'exit');
    passed &&= code === 0;
  }
  return passed;
}
