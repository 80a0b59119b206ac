import { describe, expect, test, vi } from 'vitest';
import { busybird } from '../../support/command.ts';
import { follow } from '../../support/feed.ts';
import { plugin } from '../../support/plugins.ts';
import { rss, startSite } from '../../support/site.ts';

const [MON, TUE] = ['Mon, 04 Mar 2019 10:00:00 GMT', 'Tue, 05 Mar 2019 10:00:00 GMT'];
const SUMMARY = 'The old mill by the river burned down last night';
const at = (path) => `http://a.test/${path}`;
const post = (n, more = {}) => ({ guid: `${n}`, title: `post ${n}`, link: at(n), pubDate: MON, ...more });

describe.each([
  ['a guid with another title, link and date', [post(7)], [post(8, { guid: '7', pubDate: TUE })], ['post 7', 'post 8']],
  [
    'a guid with another title and link, undated',
    [{ guid: '7', title: 'a', link: at(1) }],
    [{ guid: '7', title: 'b', link: at(2) }],
    ['a', 'b'],
  ],
  [
    'a link with another title and date',
    [{ link: at('today'), title: 'a', pubDate: MON }],
    [{ link: at('today'), title: 'b', pubDate: TUE }],
    ['a', 'b'],
  ],
  [
    'a title with another date and content',
    [{ title: 'Status', pubDate: MON, description: 'up' }],
    [{ title: 'Status', pubDate: TUE, description: 'down' }],
    ['Status', 'Status'],
  ],
  ['a guid with another title', [post(1)], [post(1, { title: 'fixed' })], ['fixed']],
  ['a guid with another title and link', [post(1)], [post(2, { guid: '1' })], ['post 2']],
  [
    'a link with another title',
    [{ link: at(1), title: 'a', pubDate: MON }],
    [{ link: at(1), title: 'b', pubDate: MON }],
    ['b'],
  ],
  ['new guids', [post(1), post(2)], [post(1, { guid: 'x' }), post(2, { guid: 'y' })], ['post 1', 'post 2']],
  ['a new guid beside the old one', [post(1)], [post(1), post(1, { guid: 'x' })], ['post 1', 'post 1']],
  [
    'an undated alert under a new guid',
    [{ guid: '1', title: 'down', link: at('') }],
    [{ guid: '2', title: 'down', link: at('') }],
    ['down', 'down'],
  ],
  [
    'guids that are positions',
    [post(1)],
    [post(2, { guid: '1', pubDate: TUE }), post(1, { guid: '2' })],
    ['post 1', 'post 2'],
  ],
  ['another query', [{ link: at('a?v=1'), title: 'a' }], [{ link: at('a?v=2'), title: 'a' }], ['a']],
  [
    'both queries',
    [{ link: at('a?v=1'), title: 'a' }],
    [1, 2].map((v) => ({ link: at(`a?v=${v}`), title: 'a' })),
    ['a', 'a'],
  ],
  [
    'a link that entries share',
    ['a', 'b'].map((title) => ({ link: at(''), title, pubDate: MON })),
    ['c', 'a'].map((title) => ({ link: at(''), title, pubDate: MON })),
    ['a', 'b', 'c'],
  ],
  [
    'dates that follow the clock',
    ['a', 'b'].map((title) => ({ title, pubDate: MON })),
    ['a', 'b'].map((title) => ({ title, pubDate: TUE })),
    ['a', 'b'],
  ],
  [
    'a typo in a short title, and a later date',
    [post(1, { title: 'Teh news' })],
    [post(1, { title: 'The news', pubDate: TUE })],
    ['The news'],
  ],
  [
    'another word in a short title, and a later date',
    [post(1, { title: 'The site is up' })],
    [post(1, { title: 'The site is down', pubDate: TUE })],
    ['The site is down', 'The site is up'],
  ],
  [
    'another number in a title, and a later date',
    [post(1, { title: 'Release 1.1' })],
    [post(1, { title: 'Release 1.2', pubDate: TUE })],
    ['Release 1.1', 'Release 1.2'],
  ],
  [
    'another id in the query',
    [{ link: at('job?id=1'), title: 'Nurse' }],
    [{ link: at('job?id=2'), title: 'Nurse' }],
    ['Nurse', 'Nurse'],
  ],
  [
    'an unknown parameter that changes in three links at once',
    ['a', 'b', 'c'].map((title) => ({ link: at(`${title}?x=1`), title })),
    ['a', 'b', 'c'].map((title) => ({ link: at(`${title}?x=2`), title })),
    ['a', 'b', 'c'],
  ],
  [
    'three strips with fixed guids and titles, and each day another page',
    ['a', 'b', 'c'].map((title) => ({ guid: title, title, link: at(`${title}/1`), pubDate: MON })),
    ['a', 'b', 'c'].map((title) => ({ guid: title, title, link: at(`${title}/2`), pubDate: TUE })),
    ['a', 'a', 'b', 'b', 'c', 'c'],
  ],
  [
    'a summary that grows into the full text',
    [post(1, { description: SUMMARY })],
    [post(1, { pubDate: TUE, description: `${SUMMARY} ${Array.from({ length: 900 }, (_, n) => n).join(' ')}` })],
    ['post 1'],
  ],
  [
    'a new headline over the same body, and a later date',
    [post(1, { description: SUMMARY })],
    [post(1, { title: 'Blaze', pubDate: TUE, description: SUMMARY })],
    ['Blaze'],
  ],
  [
    'a fresh guid on one undated article',
    [{ guid: 'x', link: at(1), title: 'a', description: SUMMARY }],
    [{ guid: 'y', link: at(1), title: 'a', description: SUMMARY }],
    ['a'],
  ],
  [
    'undated guids that are positions',
    ['b', 'a'].map((title, guid) => ({ guid, title, link: at(title) })),
    ['c', 'b'].map((title, guid) => ({ guid, title, link: at(title) })),
    ['a', 'b', 'c'],
  ],
  [
    'a date in place of 1970',
    [{ link: at(1), title: 'a', pubDate: 'Thu, 01 Jan 1970 00:00:00 GMT' }],
    [{ link: at(1), title: 'b', pubDate: MON }],
    ['b'],
  ],
])('%s', (_, first, second, expected) => {
  test('is judged on all that is known, and once', async () => {
    const { list, texts } = await follow(first);
    await list(second);
    expect((await texts()).sort()).toEqual(expected);
    expect(await list(second)).toBe(0);
  });
});

test('an edit keeps id, date, ack and star, has the filters’ work once, and is not delivered again', async () => {
  const hook = await startSite(() => 'ok');
  const filters = [
    { type: 'level', add: 2 },
    { type: 'set', fields: { text: '{{ feed }}: {{ text }}' } },
    { type: 'copy', to: 'later' },
  ];
  const { list, statuses, main, folder, deliver } = await follow([], {
    timelines: { home: { filters }, later: {} },
    outputs: { hook: { type: 'webhook', url: hook.url, from: 'home' } },
  });
  await list([post(1)]);
  await main.timeline('home').ackStatuses();
  const [{ id, created_at, busybird: marks }] = await statuses();
  await main.storage.editStatuses({
    timeline: 'home',
    ids: id,
    edit: (status) => ({ status: { ...status, busybird: { ...status.busybird, starred: true } } }),
  });
  await list([post(1, { title: 'posts 1', pubDate: TUE })]);
  expect(await statuses()).toMatchObject([
    { id, created_at, text: 'Test feed: posts 1', busybird: { ...marks, level: 2, starred: true } },
  ]);
  expect(await statuses('later')).toMatchObject([{ text: 'Test feed: posts 1', busybird: { level: 2 } }]);
  await deliver();
  expect(hook.requests).toHaveLength(1);
  expect((await busybird(folder, ['why', 'post 1'])).stdout).toContain(
    'an edit, which changed its text from "post 1" to "posts 1"',
  );
});

test('an edit reaches a status that a rule would now drop or no longer move, and not one that is gone', async () => {
  const filters = [
    { type: 'drop', when: 'text.contains("ad")' },
    { type: 'move', to: 'later', when: 'text == "post 2"' },
  ];
  const { list, texts, folder } = await follow([post(1), post(2), post(3, { title: 'ad' })], {
    timelines: { home: { filters }, later: {} },
  });
  await list([post(1, { title: 'bad' }), post(2, { title: 'two' }), post(3, { title: 'fine' })]);
  expect([await texts(), await texts('later')]).toEqual([['bad'], ['two']]);
  expect((await busybird(folder, ['why', 'fine'])).stdout).toContain('which was dropped or deleted');
});

test('full-text does not download the link of an edit again', async () => {
  const site = await startSite(
    ({ url }) => `<html><body><article><p>${`All of ${url}. `.repeat(80)}</p></article></body></html>`,
  );
  const timelines = { home: { filters: [{ type: 'full-text', allow_private: true }] } };
  const { list, statuses } = await follow([post(1, { link: `${site.url}/one` })], { timelines });
  await list([post(1, { link: `${site.url}/one`, title: 'fixed' })]);
  expect(await statuses()).toMatchObject([{ text: 'fixed', content_html: expect.stringContaining('All of /one') }]);
  await list([post(1, { link: `${site.url}/two`, title: 'fixed' })]);
  expect(site.requests.map(({ url }) => url)).toEqual(['/one', '/two']);
});

test.each([
  ['a guid', (price) => ({ guid: 'price', title: price })],
  ['a link', (price) => ({ link: at('item'), title: price })],
  ['only its words', (price) => ({ title: price })],
])('on_change: new tells each change of an entry with %s', async (_, entry) => {
  const { list, main } = await follow(
    [entry('499')],
    { timelines: { home: { filters: [{ type: 'dedupe' }] } } },
    { on_change: 'new' },
  );
  for (const price of ['449', '449', '499', '399']) await list([entry(price)]);
  const arrivals = await main.storage.getArrivals({ count: 10 });
  expect(arrivals.map(({ status }) => `${status.busybird.previous_text}>${status.text}`)).toEqual([
    'undefined>499',
    '499>449',
    '449>499',
    '499>399',
  ]);
});

test('on_change: ignore leaves the status, and why says so; it explains a repeat too', async () => {
  const { list, texts, folder } = await follow([post(1), post(2)], {}, { on_change: 'ignore' });
  await list([post(1, { title: 'fixed' }), post(2, { guid: 'fresh' })]);
  expect((await texts()).sort()).toEqual(['post 1', 'post 2']);
  expect((await busybird(folder, ['why', 'fixed'])).stdout).toContain('"on_change: ignore" left out');
  expect((await busybird(folder, ['why', 'fresh'])).stdout).toMatch(
    /taken for a repeat of feed:\w+:2 because its link, title and date/,
  );
});

test('the rest of a first fetch that was cut off is backfill, and what is put on top is not', async () => {
  const { list, main } = await follow(rss([post(2), post(1)]).slice(0, -40));
  await list([post(3), post(2), post(1)]);
  const arrivals = await main.storage.getArrivals({ count: 10 });
  expect(arrivals.map(({ status, origin }) => `${status.text} ${origin}`)).toEqual([
    'post 2 backfill',
    'post 1 backfill',
    'post 3 live',
  ]);
});

test('what an answer that is cut off does not reach has not been withdrawn', async () => {
  const undated = (v) => ['a', 'b'].map((title) => ({ title, link: at(`${title}?v=${v}`) }));
  const { list, texts } = await follow(undated(1));
  await list(rss(undated(1)).slice(0, -40));
  await list(undated(2));
  expect((await texts()).sort()).toEqual(['a', 'b']);
});

test('an entry does not get the id of a dropped one that once had its guid', async () => {
  const timelines = { home: { filters: [{ type: 'drop', when: 'text.contains("ad")' }] } };
  const { list, texts } = await follow([post(1, { title: 'ad' })], { timelines });
  const ad = post(1, { title: 'ad', guid: 'x' });
  const other = post(2, { guid: '1', pubDate: TUE });
  await list([ad]);
  await list([other, ad]);
  await list([other, { ...ad, title: 'ad, fixed' }]);
  expect(await texts()).toEqual(['post 2']);
});

test('an unchanged feed writes only its health', async () => {
  const { list, main } = await follow([post(1), { title: 'undated' }]);
  const put = vi.spyOn(main.storage, 'putState');
  await list([post(1), { title: 'undated' }]);
  const keys = put.mock.calls.flatMap(([{ entries }]) => entries.map(({ key }) => key));
  expect(keys.filter((key) => !key.includes('=http'))).toEqual([expect.stringMatching(/=record$/)]);
});

test('a warning that comes back with a later date, after the feed was empty, has happened again', async () => {
  const warning = (pubDate) => [{ link: at('warnings'), title: 'Flood warning', pubDate }];
  const { list } = await follow(warning(MON));
  expect([await list([]), await list(warning(MON)), await list([]), await list(warning(TUE))]).toEqual([0, 0, 0, 1]);
});

test('the facts of an entry outlast a plugin that copies its status', async () => {
  const create = `(_, { clock }) => ({ poll: () => busybird.parseFeed(Buffer.from(globalThis.xml), { url: 'http://a.test/', now: clock.now() }).statuses.map((status) => ({ ...status })) })`;
  const lessons = ['05', '12'].map((day) => ({
    title: 'Yoga',
    link: at('yoga'),
    pubDate: `${day} Jan 2099 10:00 GMT`,
  }));
  globalThis.xml = rss(lessons);
  const config = { plugins: ['./own.mjs'], inputs: { blog: { type: 'own', to: 'home' } } };
  const { texts } = await follow([], config, {}, { files: { 'own.mjs': plugin('Input', create) } });
  expect(await texts()).toEqual(['Yoga', 'Yoga']);
});

test('an entry that is edited before its feed has remembered it corrects its status', async () => {
  const { list, main, texts } = await follow([post(1)]);
  vi.spyOn(main.storage, 'putState').mockImplementationOnce(() => Promise.reject(new Error('killed')));
  await expect(list([post(2), post(1)])).rejects.toThrow('killed');
  await list([post(2, { title: 'rewritten' }), post(1)]);
  expect((await texts()).sort()).toEqual(['post 1', 'rewritten']);
});

test.each(['copy', 'move'])('such an edit also corrects what a %s has put in another timeline', async (type) => {
  const timelines = { home: { filters: [{ type, to: 'other' }] }, other: {} };
  const { list, main } = await follow([post(1)], { timelines });
  vi.spyOn(main.storage, 'putState').mockImplementationOnce(() => Promise.reject(new Error('killed')));
  await expect(list([post(2), post(1)])).rejects.toThrow('killed');
  await list([post(2, { title: 'rewritten' }), post(1)]);
  const stored = await main.storage.getStatuses({ timeline: 'other' });
  expect(stored.map(({ text }) => text).sort()).toEqual(['post 1', 'rewritten']);
});
