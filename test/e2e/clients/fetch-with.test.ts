import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { folderWith } from '../../support/folder.ts';
import { startRouter } from '../../support/router.ts';
import { rss, startSite } from '../../support/site.ts';

const DOCS = readFileSync(new URL('../../../docs/sites.md', import.meta.url), 'utf8');
const [program, ...recipe] = parse(/fetch_with: (\[chromium.*)/.exec(DOCS)[1]);
/** The last one leaves it no way to look up a name, so it reaches nothing but loopback. */
const QUIET = [
  '--no-sandbox',
  '--disable-background-networking',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];
const TITLE = 'Café & 日本';
const CHECK = `<html><title>Just a moment...</title><script>document.cookie = 'passed=1'; location.reload()</script></html>`;

async function textsOf(input) {
  const fetch_with = [process.env.CHROMIUM ?? program, ...QUIET, `--user-data-dir=${folderWith()}`, ...recipe];
  const inputs = { site: { ...input, fetch_with, timeout: '1m', to: 'home' } };
  const router = await startRouter({ timelines: { home: {} }, inputs });
  await expect
    .poll(async () => (await router.runtime.router.getInputs())[0].state, { timeout: 60_000 })
    .not.toBe('new');
  expect(await router.runtime.router.getInputs()).toMatchObject([{ last_error: null }]);
  return router.texts();
}

test('the recipe reads a page that a script builds', async () => {
  const site = await startSite((_, response) => {
    response.setHeader('content-type', 'text/html; charset=utf-8');
    return `<body><script>setTimeout(() => { document.body.innerHTML = '<h1>${TITLE}</h1>' }, 500)</script></body>`;
  });
  expect(await textsOf({ type: 'scrape', url: site.url, items: 'h1' })).toEqual([TITLE]);
}, 70_000);

test.each(['application/rss+xml', 'text/xml'])(
  'the recipe reads a feed of type %s behind a browser check',
  async (type) => {
    const site = await startSite(({ headers }, response) => {
      response.setHeader('content-type', `${headers.cookie ? type : 'text/html'}; charset=utf-8`);
      return headers.cookie ? rss([TITLE]) : CHECK;
    });
    expect(await textsOf({ type: 'rss', url: site.url })).toEqual([TITLE]);
  },
  70_000,
);
