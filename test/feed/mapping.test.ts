import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { atom, entry, item, jsonFeed, ORIGIN, parse, rss } from './samples.ts';

const PREFIX = `feed:${createHash('sha256').update('feeds.example.net/feed.xml').digest('hex').slice(0, 12)}:`;
const media = (...urls: string[]): object => ({ media: urls.map((url) => ({ media_url: url })) });

test('an RSS item becomes a status', () => {
  const feed = parse(
    rss(`<link>https://a.example/</link><ttl>90</ttl><item>
      <title>Hello</title><link>/posts/1</link><guid>g1</guid><pubDate>Mon, 02 Mar 2020 19:00:00 +0900</pubDate>
      <author>ann@a.example (Ann)</author><category>a</category><category> a </category><dc:subject>b</dc:subject>
      <description>Short</description><content:encoded><![CDATA[<img src="i.png"> Long]]></content:encoded>
      <enclosure url="/1.mp3" type="audio/mpeg" length="12"/><media:content url="/1.mp3"/></item>`),
  );
  expect(feed).toStrictEqual({
    title: 'Site',
    siteUrl: 'https://a.example/',
    ttl: 5_400_000,
    statuses: [
      {
        id: `${PREFIX}g1`,
        created_at: 'Mon Mar 02 19:00:00 +0900 2020',
        text: 'Hello',
        user: { screen_name: 'Site' },
        author: 'Ann',
        tags: ['a', 'b'],
        content_html: '<img src="https://a.example/posts/i.png"> Long',
        enclosures: [{ url: 'https://a.example/1.mp3', type: 'audio/mpeg', length: 12 }],
        extended_entities: media('https://a.example/posts/i.png'),
        busybird: { status_permalink: 'https://a.example/posts/1' },
      },
    ],
  });
});

test('a JSON Feed item becomes a status', () => {
  const attachments = [{ url: '/1.mp3', mime_type: 'audio/mpeg', size_in_bytes: 3 }, null];
  const given = { id: 'x', content_text: 'a <b>\nc', tags: ['t', {}], image: '/i.png', attachments, title: [] };
  expect(parse(jsonFeed(given, 7)).statuses).toMatchObject([
    {
      text: 'a <b> c',
      content_html: 'a &lt;b&gt;<br>c',
      tags: ['t'],
      enclosures: [{ url: `${ORIGIN}/1.mp3`, type: 'audio/mpeg', length: 3 }],
      extended_entities: media(`${ORIGIN}/i.png`),
    },
  ]);
});

test('Atom 0.3 has its own names and modes', () => {
  const { statuses } = parse(`<feed version="0.3" xmlns="http://purl.org/atom/ns#"><entry>
    <title type="text/html" mode="escaped">&lt;b&gt;Old&lt;/b&gt;</title><modified>2004-02-02T00:00Z</modified>
    <issued>2004-01-01T00:00Z</issued><content type="text/html" mode="base64">PHA+SGk8L3A+</content></entry></feed>`);
  expect(statuses).toMatchObject([
    { text: 'Old', created_at: 'Thu Jan 01 00:00:00 +0000 2004', content_html: '<p>Hi</p>' },
  ]);
});

test('absent fields are left out, and so are empty entries', () => {
  const feed = parse('<rss><channel><item><guid>1</guid><title/></item><item/></channel></rss>');
  expect(structuredClone(feed)).toStrictEqual({
    statuses: [{ id: `${PREFIX}1`, created_at: 'Thu Jan 01 00:00:00 +0000 2026' }],
  });
});

test('a date in the future is now', () => {
  expect(item('<guid>1</guid><pubDate>2030-01-01T00:00Z</pubDate>').created_at).toBe('Thu Jan 01 00:00:00 +0000 2026');
});

test('the update period is a ttl', () => {
  const period = '<sy:updatePeriod> hourly </sy:updatePeriod><sy:updateFrequency>2</sy:updateFrequency>';
  expect(parse(rss(period)).ttl).toBe(1_800_000);
});

test('text without a title is the start of the content', () => {
  expect(item(`<description>${'👩‍🔬'.repeat(100)}</description>`).text).toBe(`${'👩‍🔬'.repeat(55)}…`);
});

test('Atom has several authors, categories and enclosures', () => {
  const status = entry(`<author><name>A</name></author><author><name>B</name></author><category term="t" label="T"/>
    <link rel="enclosure" href="/a.ogg" length="0"/>`);
  expect(status).toMatchObject({ author: 'A, B', tags: ['t'], enclosures: [{ url: `${ORIGIN}/a.ogg` }] });
  expect(status.busybird).toBeUndefined();
});

describe('ids', () => {
  test.each([
    ['<guid>http://a.example/1</guid><link>/x</link>', 'a.example/1'],
    ['<guid>https://a.example/1</guid>', 'a.example/1'],
    ['<guid> </guid><link>https://a.example/2</link><title>T</title>', 'a.example/2'],
    ['<enclosure url="http://a.example/3.mp3"/><title>T</title>', 'a.example/3.mp3'],
  ])('%s', (fields, key) => {
    expect(item(fields).id).toBe(PREFIX + key);
  });

  test('a title comes before the content, and the date never counts', () => {
    const { id } = item('<title>T</title><description>a</description>');
    expect(item('<title>T</title><description>b</description><pubDate>2020-01-01</pubDate>').id).toBe(id);
    expect(item('<description>a</description>').id).not.toBe(item('<description>b</description>').id);
  });

  test('feeds are kept apart by address or scope, but not by scheme or password', () => {
    const idAt = (url: string, scope?: string): unknown => parse(jsonFeed({ id: 1 }), { url, scope }).statuses[0]?.id;
    expect(idAt('http://me:secret@feeds.example.net/feed.xml')).toBe(`${PREFIX}1`);
    expect(idAt('https://moved.example/', `${ORIGIN}/feed.xml`)).toBe(`${PREFIX}1`);
    expect(idAt('https://other.example/')).not.toBe(`${PREFIX}1`);
  });

  test('a long number keeps its digits', () => {
    expect(parse(jsonFeed({ id: 0 }).replace(':0', ':12345678901234567890')).statuses[0]?.id).toMatch(
      /:12345678901234567890$/,
    );
  });
});

describe('links', () => {
  test('xml:base nests, and holds in content', () => {
    const content = '<content type="html" xml:base="c/">&lt;a href="d"&gt;x&lt;/a&gt;</content>';
    const feed = atom(`<entry xml:base="b/"><link href="e"/>${content}</entry>`, 'xml:base="/a/"');
    expect(parse(feed).statuses[0]).toMatchObject({
      busybird: { status_permalink: `${ORIGIN}/a/b/e` },
      content_html: `<a href="${ORIGIN}/a/b/c/d">x</a>`,
    });
  });

  test('only http and https are links', () => {
    const fields = `<guid>1</guid><link>javascript:alert(1)</link><enclosure url="a.mp3"/>
      <media:thumbnail url="data:image/png,x"/>`;
    const [status] = parse(rss(`<item>${fields}</item>`), { url: 'file:///feeds/a.xml' }).statuses;
    expect(Object.keys(status ?? {})).toEqual(['id', 'created_at', 'user']);
  });

  test("the feed's secrets stay out of them", () => {
    const { statuses } = parse(jsonFeed({ url: '#a' }), { url: 'https://me:secret@a.example/f?key=secret' });
    expect(statuses[0]?.busybird?.status_permalink).toBe('https://a.example/f#a');
  });

  test('a guid that is no URL is no link', () => {
    expect(item('<guid>123</guid>').busybird).toBeUndefined();
  });
});

describe('images', () => {
  test('thumbnails come first, then enclosures, then content, up to three', () => {
    const status = item(`<description><![CDATA[<img src="/1"><img src=/3><img src="/4">]]></description>
      <enclosure url="/2" type="image/png"/><media:group><media:thumbnail url="/1"/></media:group>`);
    expect(status.extended_entities).toEqual(media(`${ORIGIN}/1`, `${ORIGIN}/2`, `${ORIGIN}/3`));
  });

  test('trackers are not images', () => {
    const html = '<img src="/t" width="1" height=1><img src="https://pixel.wp.com/b.gif"><!-- <img src="/old"> -->';
    expect(item(`<description><![CDATA[${html}]]></description>`).extended_entities).toBeUndefined();
  });
});

describe('namespaces', () => {
  test('a known URI counts under any prefix', () => {
    const declared = 'xmlns:x="http://purl.org/dc/elements/1.1/" xmlns:m="https://search.yahoo.com/mrss"';
    expect(item('<x:creator>Ann</x:creator><m:title>T</m:title>', declared)).toMatchObject({
      author: 'Ann',
      text: 'T',
    });
  });

  test('a familiar name under another URI does not', () => {
    const fields = '<title xmlns="urn:x">No</title><title>Yes</title><dc:creator>No</dc:creator>';
    const status = item(fields, 'xmlns:dc="urn:y"');
    expect([status.text, status.author]).toEqual(['Yes', undefined]);
  });

  test('XHTML loses its wrapper and its prefixes', () => {
    const xhtml = '<h:div xmlns:h="http://www.w3.org/1999/xhtml"><h:p>a &lt; b<h:br/><h:i/></h:p></h:div>';
    expect(entry(`<content type="xhtml">${xhtml}</content>`).content_html).toBe('<p>a &lt; b<br/><i></i></p>');
  });
});
