import { expect, test } from 'vitest';
import { mistakesIn } from '../support/config.ts';
import { plugin, SHOUT } from '../support/plugins.ts';
import { startRouter } from '../support/router.ts';

const COMMON_JS = `const { defineFilter, mapStatus } = require('busybird');
module.exports = defineFilter({ name: 'shout', description: '', create: () => mapStatus(() => ({ text: 'HI!' })) });`;

test.each([
  ['./shout.ts', { 'shout.ts': SHOUT }],
  ['./shout.js', { 'shout.js': SHOUT }],
  ['shout.mjs', { 'shout.mjs': SHOUT }],
  ['./shout.cjs', { 'shout.cjs': COMMON_JS }],
  ['./all.ts', { 'all.ts': "import shout from './deep/shout.js'; export default [shout];", 'deep/shout.ts': SHOUT }],
  [
    'busybird-shout',
    {
      'node_modules/busybird-shout/package.json': { name: 'busybird-shout', type: 'module', exports: './index.js' },
      'node_modules/busybird-shout/index.js': "export { default } from './shout.js';",
      'node_modules/busybird-shout/shout.js': SHOUT,
    },
  ],
])('loads %s with nothing installed beside it', async (specifier, files) => {
  const router = await startRouter(
    { plugins: [specifier], timelines: { home: { filters: [{ type: 'shout' }] } } },
    { files },
  );
  await router.main.timeline('home').add({ text: 'hi' });
  expect(await router.texts()).toEqual(['HI!']);
});

test('a user’s plugin wins over a built-in of the same name', async () => {
  const files = { 'own.ts': SHOUT.replace("'shout'", "'level'") };
  const router = await startRouter(
    { plugins: ['./own.ts'], timelines: { home: { filters: [{ type: 'level' }] } } },
    { files },
  );
  await router.main.timeline('home').add({ text: 'hi' });
  expect(await router.texts()).toEqual(['HI!']);
});

test('a storage can be a plugin', async () => {
  const files = { 'own.ts': plugin('Storage', '() => Object.assign(new busybird.MemoryStorage(), { mine: true })') };
  const router = await startRouter({ plugins: ['./own.ts'], storage: { type: 'own' } }, { files });
  expect(router.main.storage).toHaveProperty('mine');
});

test.each([
  [undefined, /there is no file .*own\.ts/],
  ['export default {', /own\.ts.*Unexpected token/],
  ['throw new Error("no licence")', /no licence/],
  ['import "left-out";', /Cannot find module 'left-out'/],
  ['export default () => 1', /default export is a function/],
])('a plugin that cannot load is reported with its file and cause: %s', async (source, cause) => {
  const config = 'plugins: [./own.ts]\ntimelines: {home: {filters: [{type: own}]}}';
  const mistakes = await mistakesIn(config, {}, source ? { 'own.ts': source } : {});
  expect(mistakes).toEqual([expect.stringMatching(/^1:11: cannot load the plugin \.\/own\.ts: /)]);
  expect(mistakes[0]).toMatch(cause);
});

test.each([
  ['() => { throw new Error("no key") }', 'no key'],
  ['() => 42', 'create must return an RxJS operator, not 42'],
])('a plugin that cannot be made is reported at its place: %s', async (create, cause) => {
  const starting = startRouter('plugins: [./own.ts]\ntimelines:\n  home:\n    filters:\n      - type: own', {
    files: { 'own.ts': plugin('Filter', create) },
  });
  await expect(starting).rejects.toThrow(`busybird.yaml:5:9: filter "own": ${cause}`);
});
