import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { LmdbStorage } from 'busybird';
import { expect, test } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';
import { ConfigSource } from '../../../src/config/source.ts';
import { Registry } from '../../../src/plugin/registry.ts';
import { busybird } from '../../support/command.ts';
import { folderWith, write } from '../../support/folder.ts';
import { rss, startSite } from '../../support/site.ts';

const hook = { type: 'webhook', url: '${HOOK}' };
const configWith = (outputs: object) => ({ storage: { path: 'data' }, timelines: { home: null }, outputs });

async function setUp(outputs: object = { hook }) {
  const site = await startSite(() => rss(['one']));
  const folder = folderWith({ 'busybird.yaml': configWith(outputs) });
  const run = (...args: string[]) => busybird(folder, args);
  const runWithSecret = (...args: string[]) => busybird(folder, args, { HOOK: site.url });
  return {
    folder,
    site,
    received: site.requests,
    run,
    runWithSecret,
    status: async () => JSON.parse((await run('status', '--json')).stdout),
  };
}

async function stateIn(folder: string) {
  const storage = new LmdbStorage({ path: join(folder, 'data') });
  return storage.listState({ prefix: '', count: 1000 }).finally(() => storage.close());
}

test('commands that send nothing show the output, and leave the store as it was', async () => {
  const { folder, received, run, runWithSecret, status } = await setUp();
  await runWithSecret('post', 'home', 'heron');
  await runWithSecret('status');
  const before = await stateIn(folder);
  expect((await run('ls', 'home')).stdout).toContain('heron');
  expect((await run('why', 'heron')).stdout).toMatch(/hook.*waiting/);
  expect(await run('verify')).toMatchObject({ code: 0, stderr: '' });
  expect(await status()).toMatchObject({ outputs: [{ output: 'hook', backlog: 1 }], leftovers: [] });
  expect(await stateIn(folder)).toEqual(before);
  await runWithSecret('poll');
  expect(received).toHaveLength(1);
});

test('what is posted without the secret is owed to the output, but not to one that only serves', async () => {
  const apps = { type: 'google-reader', username: 'me', password: '${file:missing}' };
  const { run, status } = await setUp({ hook, apps });
  await run('post', 'home', 'heron');
  expect((await status()).outputs).toMatchObject([{ output: 'hook', backlog: 1 }]);
});

test('an output that is renamed meanwhile is no leftover, and keeps its backlog', async () => {
  const { folder, received, run, runWithSecret, status } = await setUp();
  await runWithSecret('post', 'home', 'heron');
  write(folder, { 'busybird.yaml': configWith({ phone: hook }) });
  await run('post', 'home', 'egret');
  expect(await status()).toMatchObject({ outputs: [{ output: 'phone' }], leftovers: [] });
  expect((await run('forget', 'output', 'hook')).stderr).toContain('under a new name');
  await runWithSecret('poll');
  expect(received).toHaveLength(2);
});

test('add edits the config', async () => {
  const { folder, site, run } = await setUp();
  write(folder, { 'busybird.yaml': 'outputs:\n  hook:\n    type: webhook\n    url: ${HOOK}\n' });
  expect(await run('add', site.url)).toMatchObject({ code: 0, stderr: '' });
  expect(readFileSync(join(folder, 'busybird.yaml'), 'utf8')).toContain(site.url);
});

test.each([['run'], ['check'], ['poll'], ['send', 'hook'], ['retry', 'hook']])('%s names it', async (...args) => {
  const { code, stderr } = await (await setUp()).run(...args);
  expect(code).not.toBe(0);
  expect(stderr).toContain('the environment variable HOOK is not set');
});

const load = (config: object) =>
  loadConfig(new ConfigSource('busybird.yaml', JSON.stringify(config)), { env: {}, sendsNothing: true });

test('any required option of any built-in output may be unset', async () => {
  for (const { kind, name, options } of await new Registry().all()) {
    if (kind !== 'output') continue;
    const keys = options?.required ?? [];
    const output = { type: name, ...Object.fromEntries(keys.map((key) => [key, '${GONE}'])) };
    if (keys.length > 0) expect((await load(configWith({ output }))).outputs[0]?.lacks).toContain('GONE');
  }
});

test.each([
  [configWith({ hook: { ...hook, when: 'text == "${WORD}"' } }), 'WORD is not set'],
  [configWith({ hook: { ...hook, rate: 'fast' } }), 'rate'],
  [configWith({ hook: { ...hook, url: '${HOOK' } }), 'never closed'],
  [{ ...configWith({}), inputs: { hook: { type: 'rss', url: '${FEED}', to: 'home' } } }, 'FEED is not set'],
])('other mistakes still count: %j', (config, message) => expect(load(config)).rejects.toThrow(message));
