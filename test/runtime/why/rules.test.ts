import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { Ledger } from '../../../src/flow/ledger.ts';
import { busybird } from '../../support/command.ts';
import { write } from '../../support/folder.ts';
import { startRouter } from '../../support/router.ts';

const DAY = 86_400_000;
const outputs = { api: { type: 'web-api' }, ui: { type: 'web-ui' } };
const drop = (word, more = {}) => ({ type: 'drop', when: `text.contains("${word}")`, ...more });
const home = (...filters) => ({ timelines: { home: { filters }, other: {} }, outputs });
const add = (router, texts, timeline = 'home') => router.main.timeline(timeline).add(texts.map((text) => ({ text })));
const figures = async ({ runtime }) => (await runtime.router.getRules()).map(({ saw, acted }) => [saw, acted]);
const feed = (...items) =>
  `<rss version="2.0"><channel><title>Old</title>${items
    .map(
      (text) =>
        `<item><title>${text}</title><guid>${text}</guid><pubDate>Tue, 04 Mar 2014 10:00:00 GMT</pubDate></item>`,
    )
    .join('')}</channel></rss>`;

test('figures are exact with concurrent batches, a second process and a restart', async () => {
  const config = home(drop('ad'), { type: 'level', add: 1, when: 'text == "big"' }, drop('never'));
  const router = await startRouter(config);
  const batches = Array.from({ length: 50 }, () => add(router, ['ad', 'big', 'plain']));
  await Promise.all([...batches, busybird(router.folder, ['post', 'home', 'an ad'])]);
  await add(router, ['plain']);
  await router.stop();
  expect(await figures(await startRouter(config, { folder: router.folder }))).toEqual([
    [152, 51],
    [101, 50],
    [101, 0],
  ]);
});

test('a chain and a hold count each status once, and a refused batch counts nothing', async () => {
  const clock = new TestClock();
  const chains = {
    wait: [
      { type: 'hold', for: '1m', keep: 'last', by: '{{ author }}' },
      { type: 'level', add: 1 },
    ],
  };
  const router = await startRouter({ ...home({ type: 'chain', use: 'wait' }), chains }, { clock });
  await add(router, ['a', 'b', 'c']);
  await router.runtime.router.releaseHeld();
  expect(await figures(router)).toEqual([
    [3, 3],
    [3, 3],
    [1, 1],
  ]);

  const files = {
    'boom.js': `import { defineFilter, mapBatch } from 'busybird';
    export default defineFilter({ name: 'boom', description: 'Fails.', create: () => mapBatch(() => { throw new Error('no'); }) });`,
  };
  const refusing = await startRouter(
    { ...home(drop('ad'), { type: 'boom', on_error: 'fail' }), plugins: ['./boom.js'] },
    { files },
  );
  await expect(add(refusing, ['ad', 'b'])).rejects.toThrow('refused');
  expect(await figures(refusing)).toEqual([
    [0, 0],
    [0, 0],
  ]);
});

test('figures outlast the joining of their sheets, and end after 30 days', async () => {
  const clock = new TestClock();
  const router = await startRouter(home(drop('ad')), { clock });
  const ledger = Ledger.of(router.main.storage);
  const start = clock.now();
  await Promise.all([add(router, ['ad']), add(router, ['ad', 'b'])]);
  await ledger.compact(start + 2 * DAY);
  expect(await router.main.storage.listState({ prefix: 'state/figures/', count: 9 })).toHaveLength(1);
  expect([...(await ledger.read(start + 30 * DAY)).values()]).toEqual([[3, 2, start]]);
  expect((await ledger.read(start + 31 * DAY)).size).toBe(0);
});

test('the reader restores what it counts, for each rule by itself', async () => {
  const move = { type: 'move', name: 'drop', to: 'other', when: 'text == "m"' };
  const router = await startRouter({
    timelines: { home: { filters: [drop('a'), drop('b'), move] }, other: { filters: [drop('a')] } },
    outputs,
  });
  await add(router, ['a1', 'a2', 'b', 'm']);
  await add(router, ['a3'], 'other');
  expect((await router.get('/ui/drops')).text.match(/>Restore \d/g)?.sort()).toEqual([
    '>Restore 1',
    '>Restore 1',
    '>Restore 2',
  ]);
  const [{ id }] = await router.runtime.router.getRules();
  await router.request('POST', '/ui/restore-rule', { rule: id }, { 'content-type': 'application/json' });
  expect([(await router.texts()).sort(), await router.texts('other')]).toEqual([['a1', 'a2'], ['m']]);
  expect((await router.get('/ui/rules')).text).toContain('acted on 2');
});

test('drops from before rules had ids go to their own rules, without the secret', async () => {
  const router = await startRouter(home(drop('${file:word}'), drop('b')), { files: { word: 'hunter22' } });
  const { drops, storage } = router.main.timeline('home');
  const old = (id, word, at) => {
    const step = {
      scope: 'timeline home',
      filter: 'drop',
      at,
      action: 'dropped',
      note: `when text.contains("${word}")`,
    };
    return storage.putState({
      entries: drops.entries({ status: { id, text: id }, steps: [step], droppedAt: Date.now() }),
    });
  };
  await old('one', 'hunter22', 'busybird.yaml:90');
  await old('two', 'b', 'busybird.yaml:91');
  await old('three', 'gone', 'busybird.yaml:92');
  const ids = (await router.runtime.router.getRules()).map(({ id }) => id);
  const found = (await router.runtime.router.findDropped({})).map(({ rule }) => ids.indexOf(rule));
  expect(found).toEqual([-1, 1, 0]);
  const shown = [await router.get('/timelines/home/dropped.json'), await router.get('/why.json?q=one')];
  await router.runtime.router.restoreAll({ rule: ids[0] });
  expect(await router.texts()).toEqual(['one']);
  for (const text of [...shown.map(({ text }) => text), (await busybird(router.folder, ['export', 'jsonl'])).stdout]) {
    expect(text).toContain('[secret]');
    expect(text).not.toContain('hunter22');
  }
  await add(router, ['hunter22']);
  expect((await drops.list(1))[0].steps[0].note).toBe('when text.contains("[secret]")');
});

test('a feed’s figures follow its dates and what is restored, and it leaves its folder with the config', async () => {
  const timelines = { home: { filters: [drop('ad')] }, other: { filters: [drop('ad')] } };
  const inputs = { old: { type: 'rss', url: 'old.xml', tags: ['tech'], to: ['home', 'other'] } };
  const router = await startRouter({ timelines, inputs }, { files: { 'old.xml': feed('ad 1', 'ad 2', 'news') } });
  const controls = router.runtime.router;
  await controls.poll('old');
  expect(await controls.getFeeds()).toMatchObject([{ came: 3, dropped: 2, last_entry: '2014-03-04T10:00:00.000Z' }]);
  await controls.restoreAll({ query: '1' });
  expect(await controls.getFeeds()).toMatchObject([{ came: 3, dropped: 1 }]);

  write(router.folder, { 'old.xml': feed('fresh', 'ad 1', 'ad 2', 'news') });
  await controls.poll('old');
  expect(Date.parse((await controls.getFeeds())[0].last_entry)).toBeGreaterThan(Date.now() - DAY);

  const inFolder = async ({ main }) => (await main.timeline('home').getStatuses({ query: 'folder:tech' })).length;
  expect(await inFolder(router)).toBe(3);
  await router.stop();
  expect(await inFolder(await startRouter({ timelines }, { folder: router.folder }))).toBe(0);
});
