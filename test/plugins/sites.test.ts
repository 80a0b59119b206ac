import { parseFeed } from 'busybird';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { unwrap } from '../../plugins/filters/clean-links/unwrap.ts';
import { durationOf } from '../../src/feed/duration.ts';
import { factsOf } from '../../src/feed/facts.ts';
import { startRouter } from '../support/router.ts';
import { rss, startSite } from '../support/site.ts';

const PAGE =
  '<html><body><p>Menu</p><div class="a">One <b class="ad">Ad</b><div class="a">two</div></div></body></html>';
const FULL_TEXT = { type: 'full-text', selector: '.a', allow_private: true };
const node = (code) => [process.execPath, '-e', code, '{url}'];

async function poll(input, filters = [], outputs = {}) {
  const inputs = { news: { type: 'rss', to: 'home', ...input } };
  const router = await startRouter({ timelines: { home: { filters } }, inputs, outputs });
  return { ...router, reports: await router.runtime.router.poll('news') };
}

function startPages(handler) {
  return startSite((request, response) => {
    response.setHeader('content-type', 'text/html');
    return handler(request, response);
  });
}

test('an item of urls has its own headers, auth and interval', async () => {
  const site = await startSite(({ url }) => (url === '/token' ? undefined : rss(['a'])));
  const own = { url: `${site.url}/own`, headers: { 'X-Key': 'item-key' }, auth: { bearer: 'item-token' }, every: '5m' };
  const shared = { headers: { 'x-key': 'input-key', 'x-both': 'both' }, auth: { bearer: 'input-token' }, every: '1h' };
  const { runtime } = await poll({ urls: [own, `${site.url}/plain`], ...shared });
  const sent = (path) => site.requests.find(({ url }) => url === path).headers;
  expect(sent('/own')).toMatchObject({ 'x-key': 'item-key', 'x-both': 'both', authorization: 'Bearer item-token' });
  expect(sent('/plain')).toMatchObject({ 'x-key': 'input-key', authorization: 'Bearer input-token' });
  const waits = (await runtime.router.getInputs()).map(
    (one) => Date.parse(one.next_poll) - Date.parse(one.last_success),
  );
  expect(waits.map((wait) => Math.round(wait / 60_000))).toEqual([5, 60]);
});

test('a feed that moves to another timeline keeps its own keys beside those of its input', async () => {
  const site = await startSite(() => rss(['a']));
  const urls = [{ url: `${site.url}/own`, headers: { 'x-own': 'own' }, every: '5m' }, `${site.url}/plain`];
  const news = { type: 'rss', urls, headers: { 'x-both': 'both' }, cron: '0 0 * * *', to: 'home' };
  const { runtime } = await startRouter(stringify({ timelines: { home: {}, other: {} }, inputs: { news } }));
  const [{ id }] = runtime.router.listFeeds();
  await runtime.router.editFeed(id, { timeline: 'other' });
  await runtime.router.pollFeed(id);
  const { headers } = site.requests.findLast(({ url }) => url === '/own');
  expect(headers).toMatchObject({ 'x-own': 'own', 'x-both': 'both' });
});

describe('full-text', () => {
  test('sends its feed’s headers and OAuth token to that origin only, wherever redirects lead', async () => {
    const redirect = (response, location) => void response.writeHead(302, { location }).end();
    const tokens = await startSite((_, response) => {
      response.setHeader('content-type', 'application/json');
      return '{"access_token":"the-token","token_type":"bearer"}';
    });
    const other = await startPages(({ url }, response) => (url === '/in' ? redirect(response, `${paid.url}/2`) : PAGE));
    const paid = await startPages(({ url, headers }, response) => {
      if (headers.cookie !== 'paid=yes' || headers.authorization !== 'Bearer the-token') return 'Pay!';
      if (url === '/out') return redirect(response, `${other.url}/3`);
      const links = [`${paid.url}/1`, `${other.url}/in`, `${paid.url}/out`, `${other.url}/4`];
      return url === '/' ? rss(links.map((link) => ({ title: link, link }))) : PAGE;
    });
    const auth = { oauth2: { token_url: tokens.url, client_id: 'me', client_secret: 'the-secret' } };
    const feed = { url: paid.url, headers: { cookie: 'paid=yes', 'user-agent': 'paid-agent' }, auth };
    const { statuses } = await poll({ urls: [feed], filters: [{ ...FULL_TEXT, remove: '.ad' }] });
    const article = '<div class="a">One <div class="a">two</div></div>';
    expect((await statuses()).map(({ content_html }) => content_html)).toEqual(Array(4).fill(article));
    expect(JSON.stringify(other.requests.map(({ headers }) => headers))).not.toMatch(/paid|the-token/);
  });

  test.each([
    [{ selector: '.none' }, 'matches nothing on the page'],
    [{ allow_private: false, fetch_with: node(`console.log('${PAGE}')`) }, 'is a private address'],
  ])('with %j keeps the summary', async (options, reason) => {
    const site = await startPages(({ url }) => (url === '/' ? rss([{ title: 'A', link: `${site.url}/a` }]) : PAGE));
    const { runtime } = await poll({ url: site.url }, [{ ...FULL_TEXT, ...options }]);
    const [{ status, story }] = await runtime.router.why('A');
    expect(status.content_html).toBeUndefined();
    expect(story.join()).toContain(reason);
  });
});

describe('fetch_with', () => {
  const url = 'http://127.0.0.1:9/?a=$(b);c';

  test('gets the address as one argument', async () => {
    const fetch_with = node(`console.log('<h1>' + process.argv[1] + '</h1>')`);
    expect(await (await poll({ type: 'scrape', url, items: 'h1', fetch_with })).texts()).toEqual([url]);
  });

  test.each([
    ['console.log("x".repeat(2000))', { max_size: '1kB' }, 'printed more than the limit'],
    ['setInterval(() => {}, 1000)', { timeout: '50ms' }, '50ms'],
    ['console.error("blocked"); process.exit(3)', {}, 'exited with 3: blocked'],
    ['0', {}, 'printed nothing'],
  ])('fails the poll on %s', async (code, keys, message) => {
    expect((await poll({ url, fetch_with: node(code), ...keys })).reports[0].error).toContain(message);
  });

  test('refuses {url} inside a longer argument', async () => {
    await expect(poll({ url, fetch_with: ['sh', '-c', 'echo {url}'] })).rejects.toThrow('one whole argument');
  });
});

test.each([
  [403, { 'cf-mitigated': 'challenge' }, '', true],
  [503, {}, '<!DOCTYPE html><title>Just a moment...</title>', true],
  [200, {}, '<html><title>Making sure you&#39;re not a bot!</title><script id="anubis_challenge"></script>', true],
  [403, {}, '<html><title>Forbidden</title>', false],
  [200, {}, rss(['Just a moment: checking your browser']), false],
])('a %d with %j and %s is a browser check: %s', async (status, headers, body, isCheck) => {
  const site = await startSite((_, response) => void response.writeHead(status, headers).end(body));
  const [{ error }] = (await poll({ url: site.url })).reports;
  expect(/browser check.*fetch_with/.test(error)).toBe(isCheck);
});

describe('script', () => {
  const pollPage = async (page) => {
    const site = await startPages(() => page);
    return poll({ type: 'http', url: site.url, script: '#data', items: 'posts', fields: { text: '{{ title }}' } });
  };

  test.each([
    ['<script id="data">', '</script>'],
    ['<script id="data">window.__DATA__ = ', ';\n</script>'],
    ['<script id="data"><!--', '--></script>'],
    [`<html><body>${'<p>Filler</p>'.repeat(8000)}<script id="data">`, '</script></body></html>'],
  ])('reads the JSON in a page (%#)', async (before, after) => {
    const router = await pollPage(`${before}{"posts":[{"id":1,"title":"a = 1; b"}]}${after}`);
    expect(await router.texts()).toEqual(['a = 1; b']);
  });

  test.each([
    ['<p>Hello</p>', 'matches nothing'],
    ['<script id="data">start()</script>', 'holds no JSON'],
  ])('fails on %s', async (page, message) => expect((await pollPage(page)).reports[0].error).toContain(message));
});

describe('redirect links', () => {
  const target = 'https://example.org/a?b=1&c=2';
  const encoded = encodeURIComponent(target);

  test.each([
    `https://www.google.com/url?sa=t&url=${encoded}`,
    `https://l.facebook.com/l.php?u=${encoded}&h=x`,
    `https://www.youtube.com/redirect?q=${encoded}`,
    `https://out.reddit.com/t3_x?url=${encoded}`,
    `https://href.li/?${target}`,
    `https://urldefense.com/v3/__${target}__;!!x$`,
    `https://www.bing.com/ck/a?u=a1${Buffer.from(target).toString('base64url')}`,
    `https://eur01.safelinks.protection.outlook.com/?url=${encodeURIComponent(`https://vk.com/away.php?to=${encoded}`)}`,
  ])('%s is unwrapped', (link) => expect(unwrap(link)).toBe(target));

  test.each([
    `https://twitter.com/intent/tweet?url=${encoded}`,
    `https://www.google.com/search?q=${encoded}`,
    `https://example.com/login/redirect?url=${encoded}`,
    `https://web.archive.org/web/2020/${target}`,
    'https://www.google.com/url?q=javascript:alert(1)',
  ])('%s stays', (link) => expect(unwrap(link)).toBe(link));
});

describe('comments and durations', () => {
  const episode = (more) =>
    `<rss><channel><item><guid>1</guid><title>A</title><pubDate>1 Jan 2024 00:00 GMT</pubDate>
    <enclosure url="https://example.org/1.mp3" length="5"/>${more}</item></channel></rss>`;
  const EXTRAS = '<comments>https://example.org/talk</comments><itunes:duration>1:02:03</itunes:duration>';
  const statusOf = (more) => parseFeed(Buffer.from(episode(more)), { url: 'https://example.org/' }).statuses[0];

  test('change none of the facts by which an entry is known', () => {
    expect(statusOf(EXTRAS)).toMatchObject({
      comments_url: 'https://example.org/talk',
      enclosures: [{ duration: 3723 }],
    });
    expect(factsOf(statusOf(EXTRAS))).toEqual(factsOf(statusOf('')));
  });

  test('are shown in the reader', async () => {
    const site = await startSite(() => episode(EXTRAS));
    const { runtime } = await poll({ url: site.url }, [], { api: { type: 'web-api' }, reader: { type: 'web-ui' } });
    const page = await (await fetch(`${runtime.address}/timelines/home/`)).text();
    expect(page).toContain('>1:02:03<');
    expect(page).toContain('href="https://example.org/talk"');
  });

  test.each([
    ['3723', 3723],
    ['62:03', 3723],
    ['45 min', 2700],
    ['PT1H2M3S', 3723],
    ['0', undefined],
    ['long', undefined],
  ])('the duration %s is %s', (text, seconds) => expect(durationOf(text)).toBe(seconds));
});
