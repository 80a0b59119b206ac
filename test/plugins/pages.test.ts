import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startRouter } from '../support/router.ts';
import { startSite } from '../support/site.ts';
import { startPoller } from './inputs/poller.ts';

const read = (name) => readFileSync(new URL(`../fixtures/sites/${name}`, import.meta.url), 'utf8');
const CASES = JSON.parse(read('pages.json'));
const HOURS = { h: 1, d: 24 };

/** Polls a `scrape` input once for each version of a page. */
async function scraped(options, ...versions) {
  let page = versions[0];
  const site = await startSite(() => page);
  const input = await startPoller({ type: 'scrape', items: 'main', ...options, url: site.url });
  const errors = [];
  for (page of versions) errors.push(await input.poll());
  return { statuses: await input.statuses(), texts: await input.texts(), errors };
}

async function withFullText(entry, pageAt) {
  const site = await startSite(({ url }, response) => pageAt(url) ?? response.writeHead(404).end());
  const { main, statuses } = await startRouter({
    timelines: { home: { filters: [{ type: 'full-text', allow_private: true }] } },
  });
  await main.timeline('home').add([JSON.parse(entry.replace('{url}', site.url))]);
  return statuses();
}

function fits({ text, created_at, contains = [], lacks = [] }, status) {
  const shown = `${status.text}\n${status.content_html}`;
  const [, amount, unit] = /^now-(\d+)(\w)$/.exec(created_at) ?? [];
  const time = amount ? Date.now() - amount * HOURS[unit] * 3_600_000 : Date.parse(created_at);
  return (
    (!text || text === status.text) &&
    (!created_at || Math.abs(time - Date.parse(status.created_at)) < 600_000) &&
    contains.every((pattern) => new RegExp(pattern).test(shown)) &&
    !lacks.some((pattern) => new RegExp(pattern).test(shown))
  );
}

test.each(CASES)('$file', async ({ file, input, later = [], expect: wanted }) => {
  const statuses =
    input.type === 'scrape'
      ? (await scraped(input, ...[file, ...later].map(read))).statuses
      : await withFullText(input.command[2].replace('{url}', `{url}/${file}`), (url) => read(url.slice(1)));
  expect(statuses).toHaveLength(wanted.count);
  for (const one of wanted.statuses) expect(statuses).toContainEqual(expect.toSatisfy((status) => fits(one, status)));
});

const PROSE = '<p>The ferry left the north quay at six, as it has done for forty years, with a load of post.</p>';
const LATER = '<p>The dredger came once, in a wet summer, and moved a great deal of sand, most of it in vain.</p>';
const entryAt = (path) =>
  JSON.stringify({ id: '1', text: 'The ferry', busybird: { status_permalink: `{url}${path}` } });

test.each([
  ['/ferry', '<a href="/ferry?page=2">2</a>', true],
  ['/ferry/?utm_source=rss', '<a href="/ferry/2/">Next</a>', true],
  ['/ferry.html', '<a href="/ferry_2.html">2</a>', true],
  ['/ferry', '<a rel="next" href="/dredger">Next</a>', false],
  ['/strip/1', '<a rel="next" href="/strip/2">Next</a>', false],
  ['/ferry', '<a href="/ferry/comment-page-2">2</a>', false],
])('from %s, %s leads to a later page: %s', async (path, link, isLater) => {
  const pageAt = (url) => `<article>${url === path ? PROSE.repeat(3) + link : LATER}</article>`;
  const [{ content_html }] = await withFullText(entryAt(path), pageAt);
  expect(content_html).toContain('north quay');
  expect(content_html.includes('dredger came')).toBe(isLater);
});

test('links to a later page that cannot be fetched', async () => {
  const first = `<article>${PROSE}<a href="?page=2">2</a></article>`;
  const [{ content_html }] = await withFullText(entryAt('/a'), (url) => (url === '/a' ? first : undefined));
  expect(content_html).toMatch(/north quay.*\/a\?page=2">Next page/s);
});

test.each([
  `<div class="section-header"><h3 id="extra-costs">The dredger came</h3></div>`,
  `<h2><button>The dredger came</button></h2>`,
  `<div class="code-toolbar scroll"><pre><i class="token comment">// The dredger came</i></pre></div>`,
  `<button class="zoom"><img src="/a.jpg" alt="The dredger came"></button>`,
  `<div><p>See <a href="/b">how The dredger came and went again</a>.</p></div>`,
])('full-text keeps %s', async (part) => {
  const page = `<article>${PROSE.repeat(4)}${part}${PROSE.repeat(4)}</article>`;
  expect((await withFullText(entryAt('/'), () => page))[0].content_html).toContain('The dredger came');
});

test.each([
  ['table > tr', 'td'],
  ['table > tbody > tr', 'td'],
  ['main', 'table > tbody > tr > td'],
  ['html > body > main', 'table > tr > td'],
])('items %s with the text %s', async (items, text) => {
  const { texts } = await scraped({ items, fields: { text } }, '<main>Notices<table><tr><td>Bins</table></main>');
  expect(texts).toEqual(['Bins']);
});

test.each([
  ['<p hidden>Sold out</p><p>In stock</p>', 'In stock'],
  ['<div style="display: none"><p>Sold out</p></div><p>In stock</p>', 'In stock'],
  ['<style>.off { display: none }</style><p><b class="off">Sold out</b>In stock</p>', 'In stock'],
  ['<div hidden><p>In a closed tab</p></div>', 'In a closed tab'],
  ['<p>$11<sup>99</sup></p>', '$11.99'],
  ['<p><b>1.299</b><span class="price-cents">50</span> €</p>', '1.299,50 €'],
  ['<p>10<sup>23</sup> on the 1<sup>st</sup></p>', '10²³ on the 1st'],
])('%s reads as %s', async (html, text) => {
  expect((await scraped({ fields: { text: 'p' } }, `<main>${html}</main>`)).texts).toEqual([text]);
});

test.each([
  ['en', '05/03/2024', '2024-05-03'],
  ['fr', '05/03/2024', '2024-03-05'],
  ['en', 'March 5, 2024 by Ann, 12 photos', '2024-03-05'],
  ['en', '7 photos, posted 5 March 2024', '2024-03-05'],
  ['en', '5 min read · Mar 5, 2024', '2024-03-05'],
  ['pl', '12 komentarzy | 5 marca 2024', '2024-03-05'],
  ['en', '5 Mar 24', '2024-03-05'],
  ['en', '6h ago', 6],
  ['en', '12 comments · 2d', 48],
  ['en', 'yesterday', 24],
  ['de', 'vor 3 Stunden', 3],
  ['fr', 'il y a 2 jours', 48],
])('in %s, the date %s is %s', async (language, text, wanted) => {
  const page = `<html lang="${language}"><main><h1>Bins</h1><i>${text}</i></main></html>`;
  const time = Date.parse((await scraped({ fields: { created_at: 'i' } }, page)).statuses[0].created_at);
  if (typeof wanted === 'string') expect(time).toBe(Date.parse(wanted));
  else expect((Date.now() - time) / 3_600_000).toBeCloseTo(wanted, 1);
});

const WATCH = { on_change: 'new', fields: { text: 'h1', content: 'div', created_at: 'i' } };

test.each([
  ['<div><b id="a">Open</b><!-- 1 --></div>', '<div><p>Open</p> <script>2</script></div>', 1],
  ['<div>Open<b hidden>1</b></div>', '<div>Open<b hidden>2</b></div>', 1],
  ['<div><img src="/a.png?v=1"></div>', '<div><img src="/a.png?v=2"></div>', 1],
  ['<div>Open</div><i>1 hour ago</i>', '<div>Open</div><i>3 hours ago</i>', 1],
  ['<div><img src="/a.png"></div>', '<div><img src="/b.png"></div>', 2],
  ['<div><b hidden>Open</b><b>Shut</b></div>', '<div><b>Open</b><b hidden>Shut</b></div>', 2],
])('watching %s become %s makes %i', async (before, after, count) => {
  const versions = [before, after].map((body) => `<main><h1>Hours</h1>${body}</main>`);
  expect((await scraped(WATCH, ...versions)).statuses).toHaveLength(count);
});

test('a watched selector that briefly matches nothing fails the poll, and makes no status', async () => {
  const versions = ['<b>499</b>', 'Back soon', '<b>499</b>'].map((body) => `<main>${body}</main>`);
  const { texts, errors } = await scraped({ on_change: 'new', fields: { text: 'b' } }, ...versions);
  expect(texts).toEqual(['499']);
  expect(errors[1]).toMatch(/fields.text.* gives nothing/);
});

test('one of several watched items may briefly lack its text', async () => {
  const page = (price) => `<main><a href="/a"></a>${price}</main><main><a href="/b"></a><b>20</b></main>`;
  const { texts } = await scraped(
    { on_change: 'new', fields: { text: 'b' } },
    ...['<b>10</b>', '', '<b>10</b>'].map(page),
  );
  expect(texts).toEqual(['10', '20']);
});
