import type { Status } from 'busybird';
import { runFilter } from 'busybird/testing';
import { expect, test } from 'vitest';
import cleanLinks from '../../../plugins/filters/clean-links/index.ts';
import fullText from '../../../plugins/filters/full-text/index.ts';
import { startRouter } from '../../support/router.ts';
import { startSite } from '../../support/site.ts';

const linked = (link: string, more?: Status): Status => ({ ...more, busybird: { status_permalink: link } });
const WORDS = 'The heron stood in the shallows, waiting for the tide to turn. '.repeat(12);
const PAGE = `<!doctype html><title>Heron</title><nav><a href="/">Menu</a></nav><article><p>${WORDS}</p><img src="heron.png"></article>`;

test('clean-links takes out tracking parameters and nothing else', async () => {
  const content_html = '<a href="/b?fbclid=1&amp;x=1&amp;y=2">utm_source=1</a>';
  expect(
    await runFilter(cleanLinks, { params: 'ref' }, [
      linked('https://a.org/?UTM_source=x&q=a+b%20c&ref=1#top', { content_html }),
      {},
    ]),
  ).toEqual([
    linked('https://a.org/?q=a+b%20c#top', { content_html: '<a href="/b?x=1&amp;y=2">utm_source=1</a>' }),
    {},
  ]);
});

test('full-text makes the article the content, and a failure leaves its status unchanged', async () => {
  const site = await startSite(({ url }, response) =>
    url === '/news/heron' ? PAGE : void response.writeHead(404).end(),
  );
  const { main, statuses } = await startRouter({
    timelines: { home: { filters: [{ type: 'full-text', allow_private: true }] } },
  });
  await main
    .timeline('home')
    .add([
      linked(`${site.url}/news/heron`, { id: 'b' }),
      linked(`${site.url}/gone`, { id: 'a', content_html: 'short' }),
    ]);
  const [found, missing] = await statuses();
  expect(found?.content_html).toContain(`${site.url}/news/heron.png`);
  expect(found?.content_html).not.toContain('Menu');
  expect(missing?.content_html).toBe('short');
});

test.each(['127.0.0.1', 'localhost'])('full-text does not fetch from %s', async (host) => {
  const site = await startSite(() => PAGE);
  await expect(runFilter(fullText, {}, [linked(site.url.replace('127.0.0.1', host))])).rejects.toThrow(
    'private address',
  );
  expect(site.requests).toEqual([]);
});

test('full-text refuses a page that is nested too deep', async () => {
  const site = await startSite(() => '<div>'.repeat(200_000));
  await expect(runFilter(fullText, { allow_private: true }, [linked(site.url)])).rejects.toThrow('levels of nesting');
});
