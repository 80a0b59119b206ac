import { readFileSync } from 'node:fs';
import { parseFeed, resolveLinksInHtml, sanitizeHtml } from 'busybird';
import { describe, expect, test } from 'vitest';
import { factsOf } from '../../src/feed/facts.ts';
import { follow } from '../support/feed.ts';

const fixture = (file: string) => readFileSync(`test/fixtures/content/${file}`, 'utf8');
/** The right values are model-labelled. */
const CASES: { file: string; fault: string; contains: string[]; lacks: string[] }[] = JSON.parse(
  fixture('display.json'),
);
const SITE = 'https://example.org';
const PAGE = `${SITE}/post/`;

/** The content of each entry, as feed.json serves it. */
async function served(feed): Promise<string[]> {
  const { get } = await follow(feed, { outputs: { feed: { type: 'feed', from: 'home' } } });
  return JSON.parse((await get('/timelines/home/feed.json')).text).items.map((item) => item.content_html);
}

const tidy = (html = '') => html.replace(/ rel="[^"]*"| loading="lazy"/g, '').replace(/note-\w+-/g, 'note-');
const shown = async (description: string) => tidy((await served([{ title: 'A', link: PAGE, description }]))[0]);
const item = (body: string) =>
  `<rss xmlns:content="http://purl.org/rss/1.0/modules/content/" xmlns:media="http://search.yahoo.com/mrss/"
    xmlns:itunes="http://www.itunes.com/dtds/podcast-1.0.dtd"><channel><item><link>${PAGE}</link>${body}</item></channel></rss>`;
const both = (content: string) =>
  item(`<description>Summary</description><content:encoded><![CDATA[${content}]]></content:encoded>`);
const atom = (body: string) => `<feed xmlns="http://www.w3.org/2005/Atom"><entry><id>1</id>${body}</entry></feed>`;
const json = (fields) =>
  JSON.stringify({ version: 'https://jsonfeed.org/version/1.1', items: [{ id: '1', ...fields }] });
const link = (url: string, title = 'Embedded content') =>
  `<div><a href="${url}">${title} (${new URL(url).hostname})</a></div>`;
const IMAGE = `<img src="${SITE}/a.jpg" />`;
const GIF = 'data:image/gif;base64,R0lGODlhAQABAAAAACw=';
const V = 'https://v.example/1';

test.each(CASES)('$file: $fault', async ({ file, contains, lacks }) => {
  const [html] = await served(fixture(file));
  for (const pattern of contains) expect(html).toMatch(new RegExp(pattern));
  for (const pattern of lacks) expect(html).not.toMatch(new RegExp(pattern));
});

const KINDS: Record<string, [string, string][]> = {
  embeds: [
    ['<IFRAME SRC=//v.example/1 title="A <b>">No frames</IFRAME>', link(V, 'A &lt;b&gt;')],
    [`<iframe src="about:blank" data-src="${V}"></iframe>`, link(V)],
    [`<iframe src="${V}"/><p>After</p>`, `${link(V)}<p>After</p>`],
    [`<object><param name="movie" value="${V}"><embed src="${V}"></object>`, link(V)],
    ['<object data="a.pdf">The plan</object>', `${link(`${PAGE}a.pdf`)}The plan`],
    ['<lite-youtube videoid="k3"></lite-youtube>', link('https://www.youtube.com/watch?v=k3')],
    [`a<iframe src="${V}" width="0" height="0"></iframe><iframe src="javascript:x()" srcdoc="b"></iframe>`, 'a'],
  ],
  images: [
    ...['data-src', 'data-lazy-src', 'data-original', 'data-srcset', 'srcset'].map((name): [string, string] => [
      `<img src="${GIF}" ${name}="/a.jpg">`,
      IMAGE,
    ]),
    ['<img src="/blank.gif" srcset="/s.jpg 480w, /a.jpg 960w">', IMAGE],
    ['<img src="/a.jpg" data-src="javascript:x()">', IMAGE],
    ['<img src="/spacer.gif"> <noscript><img src="/a.jpg"></noscript>', `${IMAGE} `],
    ['<noscript><img src="/a.jpg"></noscript><img data-src="/a.jpg">', IMAGE],
    ['<img src="/b.jpg"><noscript><img src="/a.jpg"></noscript>', `<img src="${SITE}/b.jpg" />${IMAGE}`],
    [`<picture><source data-srcset="/a.jpg 2x"><img src="${GIF}"></picture>`, IMAGE],
    ['<picture><source srcset="/a.jpg"></picture>', IMAGE],
    ['<video data-src="/a.mp4" autoplay></video>', `<video src="${SITE}/a.mp4" controls preload="none"></video>`],
    [`<img src="${GIF}"><img src="data:image/svg+xml,x"><a href="${GIF}">a</a>`, `<img src="${GIF}" /><a>a</a>`],
  ],
  markup: [
    ['<p>a\nb</p>\n<p>c</p>', '<p>a\nb</p>\n<p>c</p>'],
    ['<span style="text-decoration: line-through">a</span><tt>b</tt>', '<s>a</s><code>b</code>'],
    ['<header>a</header><address>b</address><center>c</center>', '<div>a</div><div>b</div><div>c</div>'],
    [
      '<math display="block" href="javascript:x()"><mspace width="999em"/><mi>x</mi><annotation>tex</annotation><annotation-xml encoding="text/html"><img src=/a.jpg></annotation-xml></math>',
      '<math display="block"><mspace></mspace><mi>x</mi></math>',
    ],
    [
      '<span><span class="katex-mathml"><math><mi>x</mi></math></span><span class="katex-html">x</span></span>',
      '<span><span><math><mi>x</mi></math></span></span>',
    ],
    ['<a href="tel:+1">a</a><a href="file:///a">b</a>', '<a href="tel:+1">a</a><a>b</a>'],
  ],
  'hidden text': [
    ...[
      'hidden',
      'HIDDEN="false"',
      'style="color:red; DISPLAY : None !important; display:block"',
      "style='visibility:/**/hidden'",
      'style="display:\\6e one"',
      'style="display:&#110;one"',
      'style="max-height:0px;overflow:hidden"',
    ].map((hiding): [string, string] => [`<div ${hiding}><div>a</div>b</div>c`, 'c']),
    ['<p hidden>a<p>b', '<p>b</p>'],
    ['<b style="display:none;display:inline;overflow:hidden" aria-hidden="true">a</b>', '<b>a</b>'],
    ['<svg><title>a</title><desc>b</desc><g><path/></g></svg>c<template>d</template>', 'c'],
  ],
  footnotes: [
    [`<a href="${PAGE}#é">1</a><a name="é">a</a>`, '<a href="#note-1">1</a><a id="note-1">a</a>'],
    ['<a href="#main">1</a><font id="main">a</font>', '<a href="#note-1">1</a><span id="note-1"></span>a'],
    [`<a href="${V}#n">1</a><p id="n">a</p>`, `<a href="${V}#n">1</a><p>a</p>`],
    ['<a href="#gone">1</a>', `<a href="${PAGE}#gone">1</a>`],
  ],
};

describe.each(Object.entries(KINDS))('%s', (_, variants) => {
  test.each(variants)('%s', async (given, expected) => {
    expect(await shown(given)).toBe(expected);
  });
});

test.each([
  item('<description>a &lt;b@c.org>\r\nd</description>'),
  item('<itunes:summary><![CDATA[a <b@c.org>\nd]]></itunes:summary>'),
  item('<media:description>a &lt;b@c.org>\nd</media:description>'),
  atom('<summary type="text">a &lt;b@c.org>\nd</summary>'),
  json({ content_html: '<p> </p>', content_text: 'a <b@c.org>\nd' }),
])('plain text keeps its lines: %#', async (feed) => {
  expect(await served(feed)).toEqual(['a &lt;b@c.org&gt;<br />d']);
});

test.each([
  ['<div>&nbsp;<br>&#8203;</div><!-- more --><style>p {}</style>', 'Summary'],
  ['<p hidden>a</p><img src="/t.gif" width="1" height="1">', 'Summary'],
  ['<img src="/a.jpg">', IMAGE],
  [`<iframe src="${V}"></iframe>`, link(V)],
])('beside a summary, %s shows %s', async (content, expected) => {
  expect(tidy((await served(both(content)))[0])).toBe(expected);
});

test('two statuses with the same footnote share no id', async () => {
  const description = '<a href="#n">1</a><p id="n">a</p>';
  const contents = await served(['a', 'b'].map((guid) => ({ guid, title: guid, link: PAGE + guid, description })));
  expect(new Set(contents.map((html) => /id="(.+?)"/.exec(html)?.[1])).size).toBe(2);
});

test('resolveLinksInHtml resolves lazy attributes', () => {
  expect(resolveLinksInHtml('<img data-original="/a" data-srcset="/b 2x">', PAGE)).toBe(
    `<img data-original="${SITE}/a" data-srcset="${SITE}/b 2x">`,
  );
});

test.each([
  [item('<description>a\nb</description>'), 'a b', 'a\nb'],
  [both('<p></p>'), undefined, '<p></p>'],
  [both('<p hidden>a</p>b'), 'a b', '<p hidden>a</p>b'],
  [both('<a href="#n" id="n">1</a><img data-src="/a">'), '1', `<a href="${PAGE}#n" id="n">1</a><img data-src="/a">`],
])('an entry is known by its content as listed, not as mended: %#', (feed, text, content_html) => {
  const [status] = parseFeed(Buffer.from(feed), { url: SITE }).statuses;
  expect(factsOf(status)).toEqual(factsOf({ ...status, text, content_html }));
});

test('a drawing of many shapes is not taken for deep nesting', () => {
  expect(sanitizeHtml(`<svg><title>a</title>${'<path/>'.repeat(500)}</svg><b>b</b>`)).toBe('<b>b</b>');
});

test('a long address does not multiply the content', () => {
  const html = '<a href="#a">1</a><img data-src="a">'.repeat(100);
  expect(sanitizeHtml(html, { address: `${PAGE}${'a'.repeat(8000)}/` }).length).toBeLessThan(html.length * 10);
});

test('what is nested too deeply to mend is shown as its text', () => {
  expect(sanitizeHtml(`${'<li><td>'.repeat(5000)}<p id="a">deep`)).toBe('<p>deep</p>');
});
