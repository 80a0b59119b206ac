import { expect, test } from 'vitest';
import { follow } from '../../support/feed.ts';
import { rss, startSite } from '../../support/site.ts';

test('an edit under one login leaves the status of another login alone', async () => {
  const titles = { 'Bearer ann': 'for Ann', 'Bearer bob': 'for Bob' };
  const { url } = await startSite(({ headers }) => rss([{ guid: '1', title: titles[headers.authorization] }]));
  const input = (name, more) => ({ type: 'rss', url, auth: { bearer: name }, to: name, ...more });
  const { runtime, texts } = await follow([], {
    timelines: { ann: {}, bob: {} },
    inputs: { ann: input('ann'), bob: input('bob', { on_change: 'ignore' }) },
  });
  titles['Bearer ann'] = 'for Anne';
  await runtime.router.poll('ann');
  expect([await texts('ann'), await texts('bob')]).toEqual([['for Anne'], ['for Bob']]);
});

test('two inputs that give the same id and text make two statuses, and each edits its own', async () => {
  const texts = { '/a': 'Backup failed', '/b': 'Backup failed' };
  const site = await startSite(({ url }) => JSON.stringify([{ id: 1, text: texts[url] }]));
  const inputs = Object.fromEntries(
    ['a', 'b'].map((name) => [name, { type: 'http', url: `${site.url}/${name}`, to: 'home' }]),
  );
  const { runtime, statuses } = await follow([], { inputs });
  const stored = async () => (await statuses()).map(({ text, busybird }) => `${busybird.source}: ${text}`).sort();
  expect(await stored()).toEqual(['a: Backup failed', 'b: Backup failed']);
  for (const name of ['a', 'b']) {
    texts[`/${name}`] = `Backup ${name} failed`;
    await runtime.router.poll(name);
  }
  expect(await stored()).toEqual(['a: Backup a failed', 'b: Backup b failed']);
});

test('entries to which a filter gives one id are all stored', async () => {
  const timelines = { home: { filters: [{ type: 'set', fields: { id: 'one' } }] } };
  const { texts } = await follow(
    ['a', 'b'].map((title) => ({ title, link: 'http://a.test/' })),
    { timelines },
  );
  expect((await texts()).sort()).toEqual(['a', 'b']);
});

test.each([
  ['has another title', 'Tech'],
  ['has the same title', 'Test feed'],
])('another section of a site that shares one article and %s is another feed', async (_, title) => {
  const article = (name, day) => ({
    guid: name,
    title: name,
    link: `http://a.test/${name}`,
    pubDate: `0${day} Mar 2019 10:00 GMT`,
  });
  const section = (...items) => rss(items, '<link>http://a.test/</link>');
  const { edit, serve, site, runtime, main } = await follow(section(article('both', 5), article('sport', 4)));
  const [{ id }] = await runtime.router.getFeeds();
  serve(section(article('both', 5), article('chips', 3), article('phones', 2)).replace('Test feed', title));
  await edit({ inputs: { blog: { type: 'rss', url: `${site.url}/tech`, to: 'home' } } });
  expect((await runtime.router.getFeeds())[0].id).not.toBe(id);
  expect(new Set((await main.storage.getArrivals({ count: 9 })).map(({ origin }) => origin))).toEqual(
    new Set(['backfill']),
  );
});
