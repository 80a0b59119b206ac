import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { BadInputError } from '../../src/status/errors.ts';
import { CASES, entry, fixture, item, jsonFeed, parse, rss, textsOf } from './samples.ts';

const A = '<item><title>A</title></item>';
const B = '<item><title>B</title></item>';

test.each([
  ['<![CDATA[a]]> &amp; <![CDATA[b &amp; c]]>', 'a & b & c'],
  ['&lt;b&gt;Bold&lt;/b&gt; move', 'Bold move'],
  ['Raw <em>markup</em> &amp; more', 'Raw markup & more'],
  ['A List&lt;String&gt; in a &lt;table&gt;', 'A List<String> in a <table>'],
  ['A raw List<String>', 'A raw List<String>'],
  ['1 < 2, x <y and I <3 it', '1 < 2, x <y and I <3 it'],
  ['AT&T &unknown; &copy=1', 'AT&T &unknown; &copy=1'],
  ['It&#146;s &#x1F426;&#27;', 'It’s 🐦'],
  ['a<!-- <title>no</title> -->b', 'ab'],
])('the RSS title %s', (title, text) => {
  expect(item(`<title>${title}</title>`).text).toBe(text);
});

test.each([
  ['a warning that leaves tags open', `<font><b>Notice: x\n<?xml version="1.0"?>${rss(A + B)}`],
  ['a whole page before the feed', `<html><body>Oops</body></html>${rss(A + B)}`],
  ['a log line before the feed', `[12-Mar-2024] PHP Notice\n${rss(A + B)}`],
  ['a second copy after the feed', rss(A + B).repeat(2)],
  ['capital letters', rss(A + B).toUpperCase()],
  ['an unknown default namespace', rss(A + B, 'xmlns="urn:mine"')],
  ['items beside the channel', `<rss><channel/>${A}${B}</rss>`],
  ['a missing </item>', rss(`<item><title>A</title>${B}`)],
  ['a missing </title>', rss(`<item><title>A<guid>1</guid></item>${B}`)],
  ['a missing </channel>', `<rss><channel>${A}${B}</rss>`],
  ['an unclosed empty element', rss(`<atom:link href="/f">${A}<item><enclosure url=/a><title>B</title></item>`)],
  ['a stray closing tag', rss(`${A}</div></item>${B}`)],
  ['a missing quote', rss(`<item><description><a href="x>y</description><title>A</title></item>${B}<a b="c"/>`)],
  ['unclosed HTML', rss(`<item><description>${'<p>x<br>'.repeat(500)}</description><title>A</title></item>${B}`)],
  ['an item in a comment', rss(`${A}<!-- ${A} -->${B}`)],
  ['a declared entity', `<!DOCTYPE rss [<!ENTITY b "B">]>${rss(`${A}<item><title>&b;</title></item>`)}`],
  ['junk after JSON', `${jsonFeed({ title: 'A' }, { title: 'B' })}<!-- cached -->`],
  ['a raw line break in JSON', jsonFeed({ title: 'A_' }, { title: 'B' }).replace('_', '\n')],
])('%s costs no entry', (_, body) => {
  expect(textsOf(body)).toEqual(['A', 'B']);
});

test('a query is not taken for entities', () => {
  const link = 'https://a.example/?a=1&copy=2&reg=3';
  expect(item(`<link>${link}</link>`).busybird?.status_permalink).toBe(link);
});

test('Atom content that forgot its type is still HTML', () => {
  expect(entry('<content>&lt;p&gt;Hi&lt;/p&gt;</content>').content_html).toBe('<p>Hi</p>');
  expect(entry('<content type="text">&lt;p&gt;Hi&lt;/p&gt;</content>').text).toBe('<p>Hi</p>');
});

test('an unreadable date gives way to the next', () => {
  expect(item('<guid>1</guid><pubDate>soon</pubDate><dc:date>2020-03-02</dc:date>').created_at).toMatch('Mar 02');
});

describe('a document that is cut off gives whole entries or an error', () => {
  test.each(CASES.filter(({ file }) => /^(16|23|45|46|47|48|49)/.test(file)))('$file', ({ file }) => {
    const bytes = fixture(file);
    const { statuses } = parse(bytes);
    const counts = new Set<number>();
    for (let length = 0; length < bytes.length; length += 1) {
      try {
        const kept = parse(bytes.subarray(0, length)).statuses;
        expect(kept).toEqual(statuses.slice(0, kept.length));
        counts.add(kept.length);
      } catch (error) {
        if (!(error instanceof BadInputError)) throw error;
      }
    }
    expect([...counts]).toEqual(expect.arrayContaining([1, 2]));
  });
});

test.each([
  ['an empty body', ' \n'],
  ['an HTML page titled "Sign in & pay"', '<!DOCTYPE html><html><head><title>Sign in &amp; pay</title>'],
  ['an HTML page titled "Feeds"', '<html><title>Feeds</title><body><feed></feed></body></html>'],
  ['an HTML page titled "Open"', '<!doctype html><html><title>Open</title><body><channel>x'],
  ['an HTML page that starts with "Fatal error"', '<br><b>Fatal error</b>'],
  ['JSON that is not a JSON Feed', '{"items":[{"id":1}]}'],
  ['JSON that is not a JSON Feed', '[1, 2]'],
  ['broken JSON', '{"version": nope}'],
  ['XML with the root <opml>', '<?xml version="1.0"?><!-- x --><opml><body/></opml>'],
  ['XML with the root <rdf:rdf>', '<rdf:RDF><foaf:Person/></rdf:RDF>'],
  ['text that starts with "Too many requests"', 'Too many requests\n'],
  ['gzip data', gzipSync(rss(A))],
  ['a PNG image', Buffer.from('89504e470d0a1a0a', 'hex')],
])('%s is named as such', (what, body) => {
  expect(() => parse(body)).toThrow(BadInputError);
  expect(() => parse(body)).toThrow(`expected a feed, but got ${what}`);
});
