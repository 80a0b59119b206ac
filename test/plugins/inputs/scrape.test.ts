import { expect, test } from 'vitest';
import { startSite } from '../../support/site.ts';
import { startPoller } from './poller.ts';

const PAGE = `<meta charset="iso-8859-1"><title>Café</title><base href="/news/">
<article data-id="7"><h2>Fish &amp; chips</h2><a href="one">more</a><p>Thé <img src="a.png"></p><i>x</i><i>y</i></article>`;

async function scrape(options: object, page = PAGE) {
  const site = await startSite(() => Buffer.from(page, 'latin1'));
  const input = await startPoller({ type: 'scrape', url: site.url, items: 'article', ...options });
  return { error: await input.poll(), statuses: await input.statuses(), url: site.url };
}

test('needs no fields', async () => {
  const { statuses, url } = await scrape({});
  expect(statuses).toMatchObject([
    { text: 'Fish & chips', user: { screen_name: 'Café' }, busybird: { status_permalink: `${url}/news/one` } },
  ]);
});

test('takes attributes, content and tags', async () => {
  const { statuses, url } = await scrape({ fields: { id: '@data-id', content: '> p', tags: 'i', image: 'img@src' } });
  const image = `${url}/news/a.png`;
  expect(statuses).toMatchObject([{ id: '7', content_html: `Thé <img src="${image}">`, tags: ['x', 'y'], image }]);
});

test('says what is wrong', async () => {
  expect((await scrape({ items: '.gone' })).error).toMatch(/matches nothing/);
  expect((await scrape({}, '<div>'.repeat(200_000))).error).toMatch(/nesting/);
  await expect(scrape({ fields: { text: 'a[' } })).rejects.toThrow(/fields.text.*not a CSS selector/);
});
