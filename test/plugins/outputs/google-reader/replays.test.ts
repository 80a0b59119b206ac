import { expect, test } from 'vitest';
import { longId, STATE, startApp } from './app.ts';

const many = (count: number) => Array.from({ length: count }, (_, id) => ({ id: `${id}`, text: `Entry ${id}` }));

test('NetNewsWire’s calls: a first sync, marks, and a later sync', async () => {
  const { read, write, home, clock } = await startApp();
  await home.add(many(2000));
  const allIds = async (form: object) => {
    const found: string[] = [];
    let c: string | undefined;
    do {
      const { body } = await read('stream/items/ids', { n: 1000, output: 'json', ...form, ...(c && { c }) });
      expect(body.itemRefs.length > 0 || c === undefined).toBe(true);
      found.push(...body.itemRefs.map(({ id }) => id));
      c = body.continuation;
    } while (c !== undefined);
    return found;
  };

  const folders = (await read('tag/list', { output: 'json' })).body.tags.filter(({ id }) => id.includes('/label/'));
  const [feed] = (await read('subscription/list', { output: 'json' })).body.subscriptions;
  expect(feed.categories[0].id).toBe(folders[0].id);
  const unread = await allIds({ s: `${STATE}reading-list`, xt: `${STATE}read` });
  expect(new Set(unread).size).toBe(2000);
  const T = (await read('token')).text;
  const { body } = await write('stream/items/contents', { T, output: 'json', i: unread.slice(0, 150).map(longId) });
  expect(body).toMatchObject({ id: expect.any(String), updated: Math.floor(clock.now() / 1000) });
  expect(body.items.map(({ id }) => id)).toEqual(unread.slice(0, 150).map(longId));
  expect(body.items[0]).toMatchObject({ title: 'Entry 1999', origin: { streamId: feed.id } });

  expect((await write('edit-tag', { T, i: unread.slice(0, 1000).map(longId), a: `${STATE}read` })).text).toBe('OK');
  await write('edit-tag', { T, i: longId(7), a: `${STATE}starred` });
  expect(await allIds({ s: `${STATE}reading-list`, xt: `${STATE}read` })).toEqual(unread.slice(1000));
  expect(await allIds({ s: `${STATE}starred` })).toEqual(['7']);

  await clock.advance(60_000);
  const ot = Math.floor(clock.now() / 1000);
  await home.add({ text: 'Backdated', created_at: '2001-01-01' });
  expect(await allIds({ s: `${STATE}reading-list`, ot })).toEqual(['2001']);
});

test('Read You’s calls, in both of its modes', async () => {
  const { read, write, ids, home, main } = await startApp();
  await home.add(many(3));
  await main.timeline('a&b $c').add({ text: 'Other' });
  expect((await read('user-info', { output: 'json' })).body).toMatchObject({ userName: 'me', userId: '1' });
  const { subscriptions } = (await read('subscription/list', { output: 'json' })).body;
  const address = expect.stringMatching(/^http:\/\/127/);
  expect(subscriptions).toMatchObject(
    ['home', 'a&b $c'].map((title) => ({
      title,
      id: expect.stringMatching(/^feed\/\d+$/),
      url: address,
      htmlUrl: address,
    })),
  );

  await write('edit-tag', { i: ['1', '2'], a: `${STATE}read`, T: (await read('token')).text });
  expect(await ids({ s: `${STATE}reading-list`, xt: `${STATE}read`, n: 10_000 })).toEqual([4, 3]);
  expect(await ids({ s: `${STATE}read`, ot: 1, n: 10_000 })).toEqual([2, 1]);
  expect(await ids({ s: `${STATE}reading-list`, it: `${STATE}read`, n: 10_000 })).toEqual([2, 1]);
  expect(await ids({ s: subscriptions[1].id })).toEqual([4]);
  expect(await ids({ s: subscriptions[0].categories[0].id, xt: `${STATE}read` })).toEqual([4, 3]);
  const { items } = (await write('stream/items/contents', { i: ['4', '1'] })).body;
  expect(items.map(({ origin }) => origin.streamId)).toEqual([subscriptions[1].id, subscriptions[0].id]);
  await write('edit-tag', { i: '1', r: `${STATE}read` });
  expect((await home.getUnackedCounts()).total).toBe(2);
});

test('RSS Guard’s calls: all ids at once, and then the contents of 9,999 items', async () => {
  const { write, ids, home } = await startApp();
  await home.add(many(1200));
  const all = await ids({ s: `${STATE}reading-list`, n: 5_000_000, output: 'json' });
  const named = (count: number) => ({ i: Array.from({ length: count }, (_, index) => longId(index + 1)) });
  const { body } = await write('stream/items/contents?output=json&n=200000', named(9999));
  expect(body.items.map(({ id }) => id)).toEqual(all.reverse().map(longId));
  expect(await write('stream/items/contents', named(10_001))).toMatchObject({
    status: 400,
    text: expect.stringContaining('limit of 10000'),
  });
});

test('Fluent Reader finds a link on every item', async () => {
  const { read, home } = await startApp();
  await home.add(many(2));
  const { items } = (await read('stream/contents', { output: 'json', n: 125 })).body;
  expect(items.map(({ canonical }) => canonical[0].href.replace(/^http:..[^/]+/, ''))).toEqual([
    '/timelines/home/#2',
    '/timelines/home/#1',
  ]);
});

test('whatever can be read by GET can be read by POST', async () => {
  const { read, write, home } = await startApp();
  await home.add(many(3));
  const streams = ['stream/contents', `stream/contents/${STATE}reading-list`, 'stream/items/ids'];
  for (const call of [...streams, 'subscription/list', 'tag/list', 'unread-count', 'token', 'user-info']) {
    expect(await write(call, { n: 2 }), call).toMatchObject({ status: 200, text: (await read(call, { n: 2 })).text });
  }
});
