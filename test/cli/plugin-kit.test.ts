import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { busybird } from '../support/command.ts';
import { mistakesIn } from '../support/config.ts';
import { folderWith, write } from '../support/folder.ts';
import { SHOUT } from '../support/plugins.ts';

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
  const blocks = readFileSync('docs/plugins.md', 'utf8').matchAll(/```ts\n\/\/ (\S+)\n(.*?)```/gs);
  const files = Object.fromEntries(Array.from(blocks, ([, name, source]) => [name, source]));
  const folder = folderWith(files);
  expect((await busybird(folder, ['test', 'reading-time.test.ts'])).code).toBe(0);
  write(folder, { 'reading-time.ts': files['reading-time.ts'].replace('ceil', 'floor') });
  expect((await busybird(folder, ['test', 'reading-time.test.ts'])).code).toBe(1);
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
