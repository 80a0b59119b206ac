import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { busybird } from '../../support/command.ts';
import { mistakesIn } from '../../support/config.ts';
import { folderWith, write } from '../../support/folder.ts';
import { SHOUT } from '../../support/plugins.ts';

const GUIDE = readFileSync('docs/plugins.md', 'utf8');
const EXAMPLES = Object.fromEntries(
  Array.from(GUIDE.matchAll(/```ts\n\/\/ (\S+)\n(.*?)```/gs), ([, name, source]) => [name, source]),
);

test.each(['filter', 'input', 'output'])('a new %s passes its test, and works as the command says', async (kind) => {
  const folder = folderWith();
  const { stdout } = await busybird(folder, ['new', kind, 'my-own']);
  expect(await busybird(folder, ['test', 'my-own.test.ts'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('pass 1'),
  });
  write(folder, { 'busybird.yaml': { timelines: { home: null }, ...parse(stdout.slice(stdout.indexOf('plugins:'))) } });
  expect(await busybird(folder, ['check'])).toMatchObject({ code: 0 });
});

test('the tutorial’s test passes, and fails once the plugin is wrong', async () => {
  const folder = folderWith(EXAMPLES);
  expect((await busybird(folder, ['test', 'reading-time.test.ts'])).code).toBe(0);
  write(folder, { 'reading-time.ts': EXAMPLES['reading-time.ts'].replace('ceil', 'floor') });
  expect((await busybird(folder, ['test', 'reading-time.test.ts'])).code).toBe(1);
});

test('the guide’s debounce, buffer and delay pass their tests, which end without being stopped', async () => {
  expect(await busybird(folderWith({ ...EXAMPLES, 'busybird.yaml': {} }), ['test', 'waiting.test.ts'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('pass 3'),
  });
});

test('a plugin’s timer keeps a test alive only while a call waits for it', async () => {
  const source = `import { test } from 'node:test';
    import { defineFilter, mapStatus } from 'busybird';
    import { startFilter } from 'busybird/testing';
    const create = (_, { clock }) => {
      clock.after(3_600_000, () => {});
      return mapStatus((status) => new Promise((resolve) => clock.after(20, () => resolve(status))));
    };
    test('naps', () => startFilter(defineFilter({ name: 'nap', description: 'Naps.', create })).send([{}]));`;
  expect(await busybird(folderWith({ 'nap.test.ts': source }), ['test', 'nap.test.ts'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('pass 1'),
  });
});

test('the tests of a draft config can wait too', async () => {
  const draft = {
    timelines: { home: { filters: [{ type: 'hold', for: '1h' }] } },
    tests: [{ into: 'home', given: ['a', { wait: '1h' }], expect: { kept: 'a' } }],
  };
  const folder = folderWith({ 'busybird.yaml': {}, 'draft.yaml': draft });
  expect((await busybird(folder, ['test', '-c', 'draft.yaml'])).stdout).toContain('1 test, 0 failed');
});

test('new plugins, their tests and the guide’s examples compile with the guide’s tsconfig.json', async () => {
  const folder = folderWith({ ...EXAMPLES, 'tsconfig.json': /```json\n(.*?)```/s.exec(GUIDE)[1] });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(resolve('.'), join(folder, 'node_modules/busybird'));
  // npm installs these with the package.
  for (const name of ['@types', 'rxjs']) symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name));
  for (const kind of ['filter', 'input', 'output']) await busybird(folder, ['new', kind, `my-${kind}`]);
  write(folder, { 'wrong.ts': "import plugin from './my-filter.ts';\nexport const name: number = plugin.name;" });

  const { stdout } = spawnSync(process.execPath, [resolve('node_modules/typescript/bin/tsc')], { cwd: folder });
  expect(String(stdout).trim().split('\n')).toEqual([expect.stringMatching(/^wrong\.ts.*TS2322/)]);
});

const THREADED = EXAMPLES['fingerprint.ts'];
const UNTYPED = THREADED.replace(': string', '');

function testThreaded(files: Record<string, string>) {
  const filters = [
    { type: 'fingerprint', on_error: 'fail' },
    { type: 'keep', when: 'size(status.fingerprint) == 16' },
    { type: 'level', add: 1, when: 'has(status.fingerprint)' },
  ];
  const config = {
    plugins: [`./${Object.keys(files)[0]}`],
    timelines: { home: { filters } },
    tests: [{ into: 'home', given: ['a'], expect: { level: { a: 1 } } }],
  };
  return busybird(folderWith({ ...files, 'busybird.yaml': config }), ['test']);
}

test.each([
  ['TypeScript', { 'own.ts': THREADED }],
  ['JavaScript that imports rxjs', { 'own.js': `import 'rxjs';\n${UNTYPED}` }],
  ['a file that it imports', { 'own.ts': "export { default } from './a b/work.mjs';", 'a b/work.mjs': UNTYPED }],
])('a plugin with no node_modules runs a Thread from %s', async (_, files) => {
  expect(await testThreaded(files)).toMatchObject({ code: 0, stdout: expect.stringContaining('1 test, 0 failed') });
});

test('a Thread whose generator is not exported says so', async () => {
  const { stdout } = await testThreaded({ 'own.ts': THREADED.replace('export function*', 'function*') });
  expect(stdout).toMatch(/a Thread can run "fingerprintOf" only if .*own\.ts exports it/);
});

test('plugins and schema include the user’s own, even if the config has mistakes', async () => {
  const folder = folderWith({ 'shout.ts': SHOUT, 'busybird.yaml': { plugins: ['./shout.ts'], typo: 1 } });
  expect((await busybird(folder, ['plugins', 'shout'])).stdout).toContain('| `suffix` | string | `!` |');

  const accepts = new Ajv({ strict: false }).compile(JSON.parse((await busybird(folder, ['schema'])).stdout));
  const using = (filter: object) => ({
    server: { port: '${PORT}' },
    timelines: { home: { filters: [filter] }, bare: null },
  });
  for (const file of ['busybird.yaml', 'examples/merged-news.yaml'])
    expect(accepts(parse(readFileSync(`config/${file}`, 'utf8')))).toBe(true);
  expect(
    [{ type: 'shout', suffix: '?' }, { type: 'shout', sufix: '?' }, { type: 'shoot' }].map((one) =>
      accepts(using(one)),
    ),
  ).toEqual([true, false, false]);
});

test.each([
  ['export default {', /Unexpected token.*own\.ts:1/],
  ['import "absent-package";', /absent-package/],
  ['throw new Error("on load");', /on load/],
  ['export const other = 1;', /default export/],
])('a plugin that cannot load is reported: %s', async (source, cause) => {
  const [mistake] = await mistakesIn({ plugins: ['./own.ts'] }, {}, { 'own.ts': source });
  expect(mistake).toContain('cannot load the plugin ./own.ts');
  expect(mistake).toMatch(cause);
});
