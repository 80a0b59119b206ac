import { expect, test } from 'vitest';
import { readDocument } from '../../src/feed/document.ts';
import { BadInputError } from '../../src/status/errors.ts';
import { atom, jsonFeed, NOW, ORIGIN, parse, rss } from './samples.ts';

const read = (body, known = [], more = {}) =>
  readDocument(
    { document: Buffer.from(body), url: `${ORIGIN}/feed.xml`, ...more },
    { known: new Set(known), now: NOW, signal: new AbortController().signal },
  );
const digestsIn = async (body) => (await read(body)).entries.map(({ facts }) => facts.bytes);
const items = (...numbers) => numbers.map((n) => `<item><title>Café ${n}</title><link>/${n}</link></item>`).join('');
const asJson = (value) => JSON.parse(JSON.stringify(value));

test.each([
  ['RSS', rss(items(2, 1)), rss(`<lastBuildDate>today</lastBuildDate>${items(3, 2)}`)],
  ['JSON Feed', jsonFeed({ id: 2 }, { id: 1 }), jsonFeed({ id: 3, title: 'Café 3' }, { id: 2 })],
  ['a large document', rss(items(2, 1)), rss(items(3, 2) + ' '.repeat(300_000))],
])('in %s, a known entry is only its digest', async (_, before, after) => {
  const known = await digestsIn(before);
  const { title, entries } = await read(after, known, { tags: ['mine'] });
  expect(title).toBe('Site');
  expect(entries).toMatchObject([{ status: { text: 'Café 3', tags: ['mine'] } }, known[0]]);
});

const ENTRY = '<entry><id>1</id><link href="a"/></entry>';

test.each([
  ['a letter', rss(items(1)), rss(items(1).replace('é', 'e'))],
  ['an attribute', rss('<item about="a"><title>x</title></item>'), rss('<item about="b"><title>x</title></item>')],
  ['the base', atom(ENTRY, 'xml:base="https://a.example/"'), atom(ENTRY, 'xml:base="https://b.example/"')],
  ['the site', ...['a', 'b'].map((host) => rss(`<link>https://${host}.example/</link>${items(1)}`))],
  ['the feed’s author', ...['Ann', 'Bo'].map((name) => atom(`<author><name>${name}</name></author>${ENTRY}`))],
  [
    'a declared entity',
    ...['a', 'b'].map((word) => `<!DOCTYPE rss [<!ENTITY w "${word}">]>${rss('<item><title>&w;</title></item>')}`),
  ],
  ['the end of a long id', ...[1, 2].map((n) => jsonFeed({ id: 0 }).replace(':0', `:1234567890123456789${n}`))],
])('an entry is read again after a change of %s', async (_, before, after) => {
  expect((await read(after, await digestsIn(before))).entries).toMatchObject([{ status: {} }]);
});

test('of many documents at once, each gives its own entries or its own error', async () => {
  const bodies = Array.from({ length: 100 }, (_, n) => rss(items(n, 1000)));
  const known = await digestsIn(rss(items(1000)));
  const [reading, refused] = [bodies.map((body) => read(body, known)), read('<html><p>Moved</p></html>')];
  await expect(refused).rejects.toThrow(BadInputError);
  expect((await Promise.all(reading)).map(({ entries: [{ status }, old] }) => asJson([status, old]))).toEqual(
    bodies.map((body) => asJson([parse(body).statuses[0], known[0]])),
  );
});
