import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rss, startSite } from '../../../support/site.ts';
import { STATE, startApp } from './app.ts';

const LABEL = 'user/-/label/';

/** Each feed has two entries. The feed `b` goes to two timelines. */
async function setUp(options = {}, more = (_: string) => ({})) {
  const site = await startSite(({ url = '' }) => rss([`${url.slice(1)}1`, `${url.slice(1)}2`]));
  const input = (name: string, keys: object) => ({ type: 'rss', url: `${site.url}/${name}`, to: 'home', ...keys });
  const inputs = {
    a: input('a', { title: 'A & co', tags: ['Tech', 'The "best"'] }),
    b: input('b', { title: 'B', tags: ['Tech'], to: ['work', 'home'] }),
    c: input('c', { title: 'C' }),
    ...more(site.url),
  };
  const app = await startApp({
    options: { subscriptions: 'feeds', edit_feeds: true, ...options },
    config: { timelines: { later: {}, home: {}, work: {} }, settings: { copy_starred_to: 'later' }, inputs },
  });
  const { read, runtime, folder } = app;
  for (const name of Object.keys(inputs)) await runtime.router.poll(name);
  const list = async () => (await read('subscription/list')).body.subscriptions;
  const items = async (form = {}) => (await read('stream/contents', { n: 1000, ...form })).body.items;
  return {
    ...app,
    site,
    list,
    items,
    titles: async (form = {}) => (await items(form)).map(({ title }) => title).sort(),
    idOf: async (title: string) => (await list()).find((one) => one.title === title).id,
    outline: async () =>
      (await list()).map(({ title, categories }) => `${title}: ${categories.map(({ label }) => label)}`),
    config: () => readFileSync(join(folder, 'busybird.yaml'), 'utf8'),
    /** The total of unread items, having checked that the count, the ids and the items of each stream agree. */
    async unread() {
      const { max, unreadcounts } = (await read('unread-count')).body;
      const tags = (await read('tag/list')).body.tags.slice(1);
      expect(unreadcounts.map(({ id }) => id)).toEqual(
        [...(await list()), ...tags, { id: `${STATE}reading-list` }].map(({ id }) => id),
      );
      const all = await items({ xt: `${STATE}read` });
      for (const { id: s, count } of unreadcounts) {
        expect(await app.ids({ s, xt: `${STATE}read`, n: 1000 }), s).toHaveLength(count);
        expect(
          all.filter(({ origin, categories }) => origin.streamId === s || categories.includes(s)),
          s,
        ).toHaveLength(count);
      }
      return max;
    },
  };
}

test('each feed is a subscription in its folders, and a timeline is one only for what has no feed', async () => {
  const { outline, list, home, titles, idOf, unread, site } = await setUp();
  expect(await outline()).toEqual(['A ＆ co: Tech,The "best"', 'B: Tech', 'C: Uncategorized']);
  expect((await list())[0].url).toBe(`${site.url}/a`);
  await home.add({ text: 'posted' });
  expect((await outline()).at(-1)).toBe('home: Timelines');
  expect(await titles({ s: await idOf('home') })).toEqual(['posted']);
  expect(await titles({ s: `${LABEL}Tech` })).toEqual(['a1', 'a2', 'b1', 'b2']);
  expect(await titles({ s: `${LABEL}Tech`, xt: await idOf('B') })).toEqual(['a1', 'a2']);
  expect(await unread()).toBe(7);
});

test('an entry in two timelines is one item, and a mark reaches both', async () => {
  const { main, home, write, idOf, unread, titles } = await setUp();
  const [{ id }] = await main.timeline('work').getStatuses();
  await home.deleteStatuses({ ids: [id] });
  expect(await titles({ s: await idOf('B') })).toEqual(['b1', 'b2']);
  expect(await unread()).toBe(6);
  await write('mark-all-as-read', { s: `${LABEL}Tech` });
  expect(await unread()).toBe(2);
  expect((await home.getUnackedCounts()).total).toBe(2);
  expect((await main.timeline('work').getUnackedCounts()).total).toBe(0);
});

test('a star makes one copy, which is no new item and stays unacked', async () => {
  const { write, items, titles, idOf, unread, statuses } = await setUp();
  const [{ id: i, title }] = await items({ s: await idOf('B') });
  await write('edit-tag', { i, a: `${STATE}starred` });
  await write('edit-tag', { i, a: `${STATE}read` });
  expect((await statuses('later')).map(({ text, busybird }) => [text, busybird?.acked_at])).toEqual([
    [title, undefined],
  ]);
  expect(await titles({ s: `${STATE}starred` })).toEqual([title]);
  expect(await unread()).toBe(5);
});

test('a large folder is paged in both orders', async () => {
  const urls = (site: string) => Array.from({ length: 25 }, (_, index) => `${site}/n${index}-`);
  const { ids, read } = await setUp({}, (site) => ({
    many: { type: 'rss', urls: urls(site), tags: ['Many feeds'], to: 'home' },
  }));
  const s = `${LABEL}Many feeds`;
  const all = await ids({ s, n: 100 });
  expect(all).toHaveLength(50);
  const { continuation: c } = (await read('stream/items/ids', { s, r: 'o', n: 30 })).body;
  expect(await ids({ s, r: 'o', n: 30, c })).toEqual(all.slice(0, 20).reverse());
  expect(await ids({ s, n: 100, c })).toEqual(all.slice(21));
});

test('an app subscribes, retitles, refiles and unsubscribes', async () => {
  const { write, site, outline, titles, idOf, unread } = await setUp();
  const edit = async (form) => expect((await write('subscription/edit', form)).text).toBe('OK');
  const { streamId: s, numResults } = (await write('subscription/quickadd', { quickadd: `${site.url}/d` })).body;
  expect([numResults, await titles({ s })]).toEqual([1, ['d1', 'd2']]);
  await edit({ ac: 'edit', s, t: 'Costs $5', a: `${LABEL}News`, r: `${LABEL}Uncategorized` });
  await edit({ ac: 'subscribe', s: `feed/${site.url}/e`, t: 'E', a: `${LABEL}News` });
  await edit({ ac: 'edit', s: await idOf('B'), a: `${LABEL}Uncategorized`, r: `${LABEL}Tech` });
  await write('rename-tag', { s: `${LABEL}News`, dest: `${LABEL}Daily` });
  await write('disable-tag', { s: `${LABEL}The "best"` });
  await edit({ ac: 'unsubscribe', s: await idOf('C') });
  expect(await outline()).toEqual([
    'A ＆ co: Tech',
    'B: Uncategorized',
    'Costs $5: Daily',
    'E: Daily',
    'home: Timelines',
  ]);
  expect(await titles({ s: await idOf('home') })).toEqual(['c1', 'c2']);
  expect(await unread()).toBe(10);
});

test('an edit that is bad, or changes nothing, leaves the config as it is', async () => {
  const { write, config, idOf, home } = await setUp();
  await home.add({});
  const before = config();
  const s = await idOf('A ＆ co');
  expect((await write('subscription/edit', { ac: 'edit', s, t: 'A ＆ co', a: `${LABEL}Tech` })).text).toBe('OK');
  for (const [call, form, cause] of [
    ['subscription/quickadd', { quickadd: 'file:///feed.xml' }, 'http or https'],
    ['subscription/quickadd', {}, 'quickadd must'],
    ['subscription/edit', { ac: 'burn', s }, 'ac must'],
    ['subscription/edit', { ac: 'unsubscribe', s: `${LABEL}Tech` }, 'not the id of a subscription'],
    ['subscription/edit', { ac: 'unsubscribe', s: await idOf('home') }, 'is a timeline'],
    ['rename-tag', { s: `${LABEL}Tech` }, 'dest must'],
    ['disable-tag', { s: `${LABEL}Timelines` }, 'cannot be changed'],
  ] as const) {
    expect(await write(call, form)).toMatchObject({ status: 400, text: expect.stringContaining(cause) });
  }
  expect(config()).toBe(before);
});

test('where timelines are the subscriptions, a new feed shows in its timeline', async () => {
  const { write, site, idOf, unread } = await setUp({ subscriptions: 'timelines' });
  expect((await write('subscription/quickadd', { quickadd: `${site.url}/d` })).body.streamId).toBe(await idOf('home'));
  expect(await unread()).toBe(10);
});

test('a folder with a title moves a feed, as Capy Reader and RSS Guard mean it, and a folder alone adds', async () => {
  const { write, outline, idOf } = await setUp();
  const edit = async (title, form) => write('subscription/edit', { ac: 'edit', s: await idOf(title), ...form });
  await edit('B', { a: `${LABEL}News`, t: 'B' });
  await edit('A ＆ co', { a: `${LABEL}News` });
  await edit('A ＆ co', { a: `${LABEL}Tech`, t: 'Renamed' });
  expect(await outline()).toEqual(['Renamed: Tech,The "best",News', 'B: News', 'C: Uncategorized']);
  await edit('B', { a: `${LABEL}Uncategorized`, t: 'B' });
  expect(await outline()).toContain('B: Uncategorized');
});

test.each(['feeds', 'timelines'])('adding a known feed is no failure, and changes nothing, by %s', async (mode) => {
  const { write, site, config } = await setUp({ subscriptions: mode });
  const before = config();
  expect(await write('subscription/quickadd', { quickadd: `${site.url}/a` })).toMatchObject({
    status: 200,
    body: { numResults: 0, error: expect.stringContaining('already'), streamId: expect.stringMatching(/^feed/) },
  });
  expect((await write('subscription/edit', { ac: 'subscribe', s: `feed/${site.url}/a` })).text).toBe('OK');
  expect(config()).toBe(before);
});

test('a folder whose name NetNewsWire sends unescaped is deleted, and no other', async () => {
  const names = ['R & D', 'R&D', 'C++', '100%25'];
  const { post, headers, outline } = await setUp({}, (site) => ({
    d: { type: 'rss', url: `${site}/d`, title: 'D', tags: ['R', ...names], to: 'home' },
  }));
  for (const name of names) await post('/reader/api/0/disable-tag', `T=x&s=${LABEL}${name}`, headers);
  expect(await outline()).toContain('D: R');
});
