import { join } from 'node:path';
import { LmdbStorage } from 'busybird';
import { expect, test } from 'vitest';
import type { TraceStep } from '../../../src/flow/trace.ts';
import { spacePrefix } from '../../../src/storage/state.ts';
import { busybird } from '../../support/command.ts';
import { folderWith, write } from '../../support/folder.ts';
import { plugin } from '../../support/plugins.ts';
import { startRouter } from '../../support/router.ts';

/** Adds `label:count` to a status's `seen`, where the count is of all the statuses that the rule remembers. */
const COUNTER = plugin(
  'Filter',
  `({ label }, { state }) => busybird.mapStatus(async (status) => {
    const count = ((await state.get('count')) ?? 0) + 1;
    await state.set('count', count);
    return { ...status, seen: [...(status.seen ?? []), label + ':' + count] };
  })`,
  { type: 'object', properties: { label: { type: 'string' } } },
);
const files = { 'own.ts': COUNTER };

/** `a` is a rule with the label a, and `x=a` one that is named x as well. */
const rules = (list: string) =>
  (list.match(/\S+/g) ?? []).map((rule) => {
    const [label, name] = rule.split('=').reverse();
    return { type: 'own', label, name };
  });
const configOf = (filters: object[], rest = {}) => ({
  plugins: ['./own.ts'],
  timelines: { home: { filters } },
  ...rest,
});

type Router = Awaited<ReturnType<typeof startRouter>>;

async function send({ main }: Router, timeline = 'home') {
  await main.timeline(timeline).add({ text: 'hello' });
  const { status, trace = [] } = (await main.storage.getArrivals({ count: 999 })).at(-1) ?? {};
  return { seen: ((status?.seen ?? []) as string[]).join(' '), ids: (trace as TraceStep[]).map(({ rule }) => rule) };
}

async function edit({ folder, runtime }: Router, config: object) {
  write(folder, { 'busybird.yaml': config });
  expect(await runtime.reload()).toBe(true);
}

async function inStore<T>(folder: string, work: (storage: LmdbStorage) => Promise<T>) {
  const storage = new LmdbStorage({ path: join(folder, 'data') });
  return work(storage).finally(() => storage.close());
}

test.each([
  ['another is put above it', ['a', 'b a'], 'b:1 a:2'],
  ['the one above it goes', ['a', 'b a', 'a'], 'a:3'],
  ['it is named, below a new one', ['a', 'b x=a'], 'b:1 a:2'],
  ['its keys change, and another takes them', ['x=a', 'a x=b'], 'a:1 b:2'],
  ['names repeat', ['x=a', 'x=b x=a'], 'b:1 a:2'],
  ['several are edited at once', ['a', 'a b', 'c d e'], 'c:3 d:2 e:1'],
  ['it comes back with its keys', ['a', '', 'b a'], 'b:1 a:2'],
  ['it comes back with its name', ['x=a', '', 'b x=c'], 'b:1 c:2'],
  ['it has left, and a stranger comes', ['a', '', 'b'], 'b:1'],
])('memory stays with its rule when %s', async (_, [first = '', ...edits], expected) => {
  const router = await startRouter(configOf(rules(first)), { files });
  let { seen } = await send(router);
  for (const list of edits) {
    await edit(router, configOf(rules(list)));
    ({ seen } = await send(router));
  }
  expect(seen).toBe(expected);
});

test('each use of a chain has its own ids and memory, which outlive a restart, `was` and a new name for the chain', async () => {
  const use = (chain: string, name: string) => ({ type: 'chain', use: chain, name });
  const first = await startRouter(configOf([use('old', 'x')], { chains: { old: rules('a') } }), { files });
  const { ids } = await send(first);
  expect(ids).toEqual([expect.stringMatching(/^[\da-f]{8}$/)]);
  await first.stop();

  const timelines = { news: { was: 'home', filters: [use('new', 'y'), use('new', 'x')] } };
  const second = await startRouter(configOf([], { timelines, chains: { new: rules('b a') } }), {
    folder: first.folder,
  });
  const after = await send(second, 'news');
  expect([after.seen, after.ids[3], new Set(after.ids).size]).toEqual(['b:1 a:1 b:1 a:2', ids[0], 4]);
});

test('memory that was filed by position carries over, and then stays with its rule', async () => {
  const folder = folderWith(files);
  const places = { 'own/1': 10, 'own/2': 20, 'chain tidy/1/own/1': 30 };
  const entries = Object.entries(places).map(([place, value]) => ({
    key: `${spacePrefix(`filter timeline home/${place}`)}=count`,
    value: { value },
  }));
  await inStore(folder, (storage) => storage.putState({ entries }));
  const config = (own: string, shared: string) =>
    configOf([{ type: 'chain', use: 'tidy' }, ...rules(own)], { chains: { tidy: rules(shared) } });
  const router = await startRouter(config('a b', 'c'), { folder });
  expect((await send(router)).seen).toBe('c:31 a:11 b:21');
  await edit(router, config('b d a', 'e c'));
  expect((await send(router)).seen).toBe('e:1 c:32 b:22 d:1 a:12');
});

test('a list remembers only the last 100 rules that have left it', async () => {
  const many = Array.from({ length: 100 }, (_, index) => `n${index}`).join(' ');
  const router = await startRouter(configOf(rules(`${many} last`)), { files });
  await send(router);
  await edit(router, configOf([]));
  await edit(router, configOf(rules('last n99')));
  expect((await send(router)).seen).toBe('last:1 n99:2');
});

test.each([
  ['a router', true],
  ['only commands', false],
])('a draft rebinds nothing in a store that %s used', async (_, hasRun) => {
  const folder = folderWith({ ...files, 'busybird.yaml': configOf(rules('a')), 'draft.yaml': configOf(rules('b')) });
  if (hasRun) await (await startRouter(configOf(rules('a')), { folder })).stop();
  const bindingAfter = async (...args: string[]) => {
    expect((await busybird(folder, args)).code).toBe(0);
    return inStore(folder, (storage) => storage.getState({ key: 'names/rules' }));
  };
  const bound = await bindingAfter('ls');
  expect(await bindingAfter('-c', 'draft.yaml', 'ls')).toEqual(bound);
  write(folder, { 'busybird.yaml': configOf(rules('b')) });
  for (const args of [['check'], ['refilter', 'home']]) expect(await bindingAfter(...args)).toEqual(bound);
  expect(await bindingAfter('ls')).not.toEqual(bound);
});

test('drops are found by their rule’s id, and by its earlier and present names', async () => {
  const config = (name: string) => ({
    timelines: { home: { filters: [{ type: 'drop', name, when: 'text == "ad"' }] } },
  });
  const router = await startRouter(config('ads'));
  await router.main.timeline('home').add({ text: 'ad' });
  await edit(router, config('spam'));
  const [drop] = await router.main.timeline('home').drops.list(1);
  const finds = async (rule = 'none') =>
    (await busybird(router.folder, ['restore', '--rule', rule])).stdout.includes(' ad\n');
  expect(await Promise.all([drop?.steps[0]?.rule, 'ads', 'spam', 'other'].map(finds))).toEqual([
    true,
    true,
    true,
    false,
  ]);
});
