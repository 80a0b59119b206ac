import { expect, test } from 'vitest';
import { factsOf } from '../../src/feed/facts.ts';
import { parseFeedAsync } from '../../src/feed/parse-async.ts';
import { BadInputError } from '../../src/status/errors.ts';
import { CASES, fixture, jsonFeed, NOW, ORIGIN, parse, rss } from './samples.ts';

const inThread = (body, signal?) => parseFeedAsync(Buffer.from(body), { url: `${ORIGIN}/feed.xml`, now: NOW, signal });
const factsIn = ({ statuses }) => statuses.map((status) => factsOf(status));
const numbers = Array.from({ length: 3000 }, (_, number) => number);
const ITEMS = numbers.map(
  (n) => `<item><link>/${n}</link><description>${'café\n'.repeat(30)}${n}</description></item>`,
);
const LARGE = rss(`<ttl>60</ttl>${ITEMS.join('')}`);

test.each([
  ['many entries', LARGE],
  ['a feed that is cut off', LARGE.slice(0, -1000)],
  ['no entries', rss(' '.repeat(300_000))],
  ['a huge entry', rss(`<item><description>${'&lt;a href=x>ő'.repeat(100_000)}</description></item>`)],
  ['JSON Feed', jsonFeed(...numbers.map((id) => ({ id, content_text: 'a < b '.repeat(30), tags: ['x'] })))],
  ...CASES.slice(0, 10).map(({ file }) => [file, Buffer.concat([fixture(file), Buffer.alloc(300_000, ' ')])]),
])('the thread gives what parseFeed gives for %s', async (_, body) => {
  const [feed, expected] = [await inThread(body), parse(body)];
  expect(feed).toEqual(expected);
  expect(factsIn(feed)).toEqual(factsIn(expected));
});

test('a refusal keeps its kind and its message, and the next feed is read', async () => {
  const [refused, next] = [inThread(rss('<a>'.repeat(200_000))), inThread(LARGE)];
  await expect(refused).rejects.toThrow(BadInputError);
  await expect(refused).rejects.toThrow('the document is over the limit of 256 levels of nesting');
  expect((await next).statuses).toHaveLength(3000);
});

test('an abort ends its own run and no other', async () => {
  const controller = new AbortController();
  const { signal } = controller;
  const runs = Promise.allSettled([inThread(LARGE, signal), inThread(LARGE, signal), inThread(LARGE)]);
  setImmediate(() => controller.abort(new Error('stopped')));
  const stopped = { status: 'rejected', reason: new Error('stopped') };
  expect(await runs).toEqual([stopped, stopped, { status: 'fulfilled', value: parse(LARGE) }]);
});
