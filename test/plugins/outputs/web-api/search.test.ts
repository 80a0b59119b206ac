import { expect, test } from 'vitest';
import { startRouter } from '../../../support/router.ts';

async function start() {
  const router = await startRouter({ timelines: { home: {}, later: {} }, outputs: { api: { type: 'web-api' } } });
  const search = async (query: string) => (await router.get(`/search.json?${query}`)).body;
  const ids = async (query: string) => (await search(query)).results.map(({ status }) => status.id);
  return { ...router, search, ids };
}

test('every word must occur, in text, content, author or tags', async () => {
  const { main, ids, search } = await start();
  await main.timeline('home').add([
    { id: 'a', text: 'Crème brûlée', content_html: '<p class="torch">Use <b>su</b>gar</p>', author: 'Zoë' },
    { id: 'b', text: '東京の天気', tags: ['Creme'] },
  ]);
  await main.timeline('later').add({ id: 'c', text: 'CREME' });
  expect(await ids('q=creme')).toEqual(['c', 'b', 'a']);
  expect(await ids('q=SUGAR+zoe+brulee')).toEqual(['a']);
  expect(await ids('q=天気&timeline=&count=&cursor=')).toEqual(['b']);
  expect(await ids('q=torch')).toEqual([]);
  expect(await search('q=creme&timeline=later')).toEqual({
    error: null,
    results: [{ timeline: 'later', status: expect.objectContaining({ id: 'c' }) }],
    cursor: null,
  });
});

test('pages neither skip nor repeat while statuses arrive and are acked', async () => {
  const { main, search } = await start();
  const home = main.timeline('home');
  await home.add(Array.from({ length: 900 }, (_, id) => ({ id: `${id}`, text: id % 100 ? 'hay' : 'needle' })));
  const pages = [await search('q=needle&count=3')];
  while (pages.at(-1).cursor) {
    await home.add({ text: 'needle' });
    await home.ackStatuses();
    pages.push(await search(`q=needle&count=3&cursor=${pages.at(-1).cursor}`));
  }
  expect(pages.map(({ results }) => results.map(({ status }) => status.id).join())).toEqual([
    '800,700,600',
    '500,400,300',
    '200,100,0',
  ]);
});

test('a long search lets other work run, and ends when nobody waits', async () => {
  const { main } = await start();
  await main.timeline('home').add([{ text: 'needle' }, ...Array(2000).fill({ text: 'hay' })]);
  const controller = new AbortController();
  setImmediate(() => controller.abort());
  expect((await main.search({ query: 'needle', signal: controller.signal })).results).toEqual([]);
  expect((await main.search({ query: 'needle' })).results).toHaveLength(1);
});

test.each([
  ['', 'needs a word'],
  ['q=+', 'needs a word'],
  ['q=a&timeline=nope', 'no timeline named "nope"'],
  ['q=a&cursor=x', 'not a cursor'],
  ['q=a&count=-1', 'count must be'],
  [`q=${'a'.repeat(1001)}`, 'limit of 1000'],
])('the query %#, which is bad, gets 400', async (query, cause) => {
  const { get } = await start();
  expect(await get(`/search.json?${query}`)).toMatchObject({
    status: 400,
    body: { error: expect.stringContaining(cause) },
  });
});
