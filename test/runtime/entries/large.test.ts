import { expect, test } from 'vitest';
import { HttpResponse } from '../../../src/http/client/response.ts';
import { stringifyJson } from '../../../src/status/json.ts';
import { follow } from '../../support/feed.ts';
import { rss } from '../../support/site.ts';

const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);
const posts = (from, to) => range(from, to).map((n) => `post ${n}`);

test('a request is answered while a large feed is in hand', async () => {
  const { list, site, runtime } = await follow(['first'], { outputs: { api: { type: 'web-api' } } });
  const sent = new Promise((resolve) => site.server.once('request', (_, response) => response.on('finish', resolve)));
  let isOver = false;
  const polled = list(rss(posts(0, 5000))).finally(() => {
    isOver = true;
  });
  await sent;
  let answers = 0;
  for (; !isOver; answers++) expect((await fetch(`${runtime.address}/timelines.json`)).ok).toBe(true);
  expect(await polled).toBe(5000);
  // Without turns, only the few commits of a poll would let one in.
  expect(answers).toBeGreaterThan(10);
});

test('a listing of several pages is remembered as it grows, shrinks and comes back', async () => {
  const { list } = await follow(['first']);
  const counts = [];
  for (const [from, to] of [
    [0, 4500],
    [0, 4500],
    [10, 4510],
    [0, 5],
    [0, 4511],
    [0, 4511],
  ])
    counts.push(await list(posts(from, to)));
  expect(counts).toEqual([4500, 0, 10, 0, 1, 0]);
});

test('a large page is scraped', async () => {
  const page = (to) =>
    range(0, to)
      .map((n) => `<article><a href="/${n}">${'word '.repeat(50)}</a></article>`)
      .join('');
  const { list } = await follow(page(1), {}, { type: 'scrape', items: 'article' });
  expect(await list(page(500))).toBe(499);
  await expect(list('<p>'.concat('word '.repeat(50_000)))).rejects.toThrow('"items" (article) matches nothing');
});

test('large JSON is put together as it was written', async () => {
  const items = range(0, 3000).map((n) => `{"id":1234567890123456789${n},"text":"${'word '.repeat(50)}"}`);
  const text = `{"a":1,"__proto__":{"list":[${items}],"z":null},"data":[[${items}],"end"]}`;
  const answer = (body) => new HttpResponse('http://a.test/', 200, {}, Buffer.from(body));
  expect(stringifyJson(await answer(text).jsonAsync())).toBe(text);
  await expect(answer(text.slice(0, -1)).jsonAsync()).rejects.toThrow('the answer is not JSON');
});
