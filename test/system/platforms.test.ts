import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { whyNotListening } from '../../src/http/server/listen-errors.ts';
import { checkNode } from '../../src/system/node-version.ts';
import { busybird } from '../support/command.ts';
import { folderWith } from '../support/folder.ts';

const NO_REQUIRE = '--no-experimental-require-module';
const manifest = (folder: string) => JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));

test('a Node that cannot require ES modules is refused', async () => {
  for (const version of ['18.20.4', '20.18.3', '21.7.3', '22.0.0', '22.11.0'])
    expect(() => checkNode(version)).toThrow(`this is Node ${version}; install`);
  for (const version of ['20.19.0', '22.12.0', '23.0.0', '24.1.0']) expect(() => checkNode(version)).not.toThrow();
  expect(await busybird(folderWith({}), ['init'], { NODE_OPTIONS: NO_REQUIRE })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(NO_REQUIRE),
  });
});

test('a package that cannot be loaded is an error, and not taken for bad HTML', () => {
  const program = `import('busybird').then(({ sanitizeHtml }) => console.log(sanitizeHtml('<b>bold</b>')))`;
  const { stdout, stderr } = spawnSync(process.execPath, [NO_REQUIRE, '-e', program], { encoding: 'utf8' });
  expect([stdout, stderr]).toEqual(['', expect.stringContaining('cannot load the package')]);
});

test('users get the undici whose internals are tested here', () => {
  expect(manifest('.').dependencies.undici).toBe(manifest('node_modules/undici').version);
});

test('a clone on Windows has LF in its scripts, and the bytes of its fixtures', () => {
  const files = { 'container/start.sh': 'a\nb\n', 'test/fixtures/a.eml': 'a\r\nb\n', 'test/fixtures/b.xml': 'a\n' };
  const folder = folderWith({ ...files, '.gitattributes': readFileSync('.gitattributes', 'utf8') });
  for (const command of ['init', 'add .', 'checkout-index --all --prefix=clone/'])
    execFileSync('git', ['-c', 'core.autocrlf=true', ...command.split(' ')], { cwd: folder, stdio: 'ignore' });
  for (const [name, text] of Object.entries(files)) expect(readFileSync(`${folder}/clone/${name}`, 'utf8')).toBe(text);
});

test('AirPlay is named where it may have the port', () => {
  const inUse = { code: 'EADDRINUSE' };
  expect(whyNotListening(inUse, 5000, 'darwin')).toContain('AirPlay');
  expect(whyNotListening(inUse, 5001, 'darwin') + whyNotListening(inUse, 5000, 'linux')).not.toContain('AirPlay');
});
