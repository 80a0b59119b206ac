import { expect, test } from 'vitest';
import { rss, startSite } from '../../support/site.ts';
import { startPoller } from './poller.ts';

test('polls url, urls and opml, with folders as tags', async () => {
  const site = await startSite(({ url = '' }) => rss([url]));
  const feed = site.url.replace('http:', 'feed:');
  const list = `<opml><body>
    <outline text="A"><outline text="B"><outline xmlUrl="${feed}/3?a&b" category="/c"/></outline></outline>
    <outline title="D"><outline xmlUrl="${site.url}/3?a&b"/></outline>
    <outline text="Local" xmlUrl="./local.xml"/>
  </body></opml>`;
  const urls = [`${feed}/1`, { url: `${site.url}/2`, tags: ['two'] }];
  const files = { 'l.opml': list, 'local.xml': rss(['local']) };
  const router = await startPoller({ type: 'rss', url: `${site.url}/0`, urls, opml: 'l.opml', tags: ['all'] }, files);
  await router.poll();
  expect(Object.fromEntries((await router.statuses()).map(({ text, tags }) => [text, tags]))).toEqual({
    '/0': ['all'],
    '/1': ['all'],
    '/2': ['all', 'two'],
    '/3?a&b': ['all', 'A', 'B', 'c', 'D'],
  });
  expect(router.logs.join()).toContain('"Local" in the OPML is left out');
});

test('names a missing feed file', async () => {
  expect(await (await startPoller({ type: 'rss', url: 'gone.xml' })).poll()).toMatch(/there is no file .*gone\.xml/);
});
