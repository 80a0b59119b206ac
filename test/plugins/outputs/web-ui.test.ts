import { createHmac } from 'node:crypto';
import { readdirSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startRouter } from '../../support/router.ts';

const CONFIG = {
  timelines: { home: {}, '<b>?#': {}, secret: { settings: { hidden: true } } },
  outputs: { reader: { type: 'web-ui' } },
};
const BROWSER = { accept: 'text/html' };
const idsIn = (html: string) => Array.from(html.matchAll(/data-id="&quot;(.*?)&quot;"/g), ([, id]) => id);

test('it serves the original’s addresses, under a strict policy, without the hidden timelines', async () => {
  const { get } = await startRouter(CONFIG);
  const paths = [
    '/',
    '/index.html',
    '/timelines/home',
    '/timelines/home/index.htm',
    '/timelines/%3Cb%3E%3F%23/',
    '/ui/router',
    '/ui/feeds',
    '/ui/drops',
    '/ui/starred',
  ];
  for (const path of paths) {
    const { status, text, headers } = await get(path);
    expect([status, headers.get('referrer-policy')]).toEqual([200, 'no-referrer']);
    expect(headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self'; style-src 'self';/);
    expect(text).toContain('href="/timelines/%3Cb%3E%3F%23/"');
    expect(text).not.toMatch(/secret|<b>\?/);
  }
  expect([(await get('/timelines/secret/')).status, (await get('/timelines/nope/')).status]).toEqual([200, 404]);
});

test('a status of any shape stays text', async () => {
  const { get, main } = await startRouter(CONFIG);
  const evil = '"><script>x()</script>';
  const link = 'javascript:x()';
  await main.timeline('home').add([
    { id: evil, text: evil, author: evil, tags: [evil], content_html: `<img src=x onerror=x()>${evil}` },
    { user: { screen_name: evil, profile_image_url: link }, busybird: { status_permalink: link } },
    {
      id: '\ud800',
      text: {},
      user: 1,
      author: [],
      tags: 7,
      content_html: {},
      enclosures: [null, { url: link }],
    } as never,
  ]);
  const contents = [evil, '\ud800'].map(
    (id) => `/ui/content?timeline=home&id=${encodeURIComponent(JSON.stringify(id))}`,
  );
  for (const path of ['/timelines/home/', `/ui/search?q=${encodeURIComponent(evil.slice(1))}`, ...contents]) {
    const { status, text } = await get(path);
    expect([status, /<script>x|javascript:|<img[^>]*onerror|deleted/.test(text)]).toEqual([200, false]);
  }
});

test('paging shows each status that had arrived, even if another client acks where the next page starts', async () => {
  const { get, post, main } = await startRouter(CONFIG);
  const home = main.timeline('home');
  await home.add(Array.from({ length: 120 }, (_, index) => ({ id: `${1000 + index}` })));
  const { text } = await get('/timelines/home/');
  await home.ackStatuses({ ids: '1069' });
  await home.add({ id: 'later', created_at: '2001-01-01' });
  const seen = new Set(idsIn(text));
  for (let next = /data-next="(.*?)"/.exec(text)?.[1]?.replaceAll('&amp;', '&'); next; ) {
    const { body } = await get(next);
    for (const id of idsIn(body.html)) seen.add(id);
    next = body.next;
  }
  expect([seen.size, seen.has('later'), (await home.getUnackedCounts()).total]).toEqual([120, false, 120]);
  await post('/ui/ack-all', { timeline: 'home', as_of: 120 });
  expect(await home.getStatuses({ ackState: 'unacked' })).toMatchObject([{ id: 'later' }]);
  expect((await post('/ui/ack', { timeline: 'home' })).status).toBe(400);
});

test('a search is in the chosen order, read or not, and one order replaces the other', async () => {
  const { get, main } = await startRouter(CONFIG);
  const status = (id, year, busybird) => ({ id, text: 'word', created_at: `${year}-01-01`, busybird });
  await main.timeline('home').add([status('b', 2002, { level: 1 }), status('a', 2001, { level: 1, interest: 0.9 })]);
  await main.timeline('<b>?#').add([status('d', 2004), status('c', 2003, { level: 2 })]);
  await main.timeline('home').ackStatuses({ ids: 'a' });
  const idsAt = async (path) => idsIn((await get(path, { cookie: 'busybird_choices=best' })).text).join('');
  expect(await idsAt('/ui/search?q=word&oldest=1')).toBe('abcd');
  expect(await idsAt('/ui/search?q=word')).toBe('cabd');
  expect(await idsAt('/timelines/home/')).toBe('ba');
});

test.each(['', '&oldest=1'])('a view of several timelines pages through them in order%s', async (choice) => {
  const { get, main } = await startRouter({ ...CONFIG, settings: { views: { all: 'kept' } } });
  const ids = Array.from({ length: 130 }, (_, index) => `${1000 + index}`);
  for (const [index, id] of ids.entries()) {
    const status = { id, text: 'kept', created_at: new Date(Date.UTC(2020, 0, 1 + index)).toJSON() };
    await main.timeline(index % 3 ? 'home' : '<b>?#').add([status, { text: 'other' }]);
    await main.timeline('secret').add({ ...status, id: 'hidden' });
  }
  const { text } = await get(`/ui/views/all?unread=1${choice}`);
  const shown = idsIn(text);
  for (let next = /data-next="(.*?)"/.exec(text)?.[1]?.replaceAll('&amp;', '&'); next; ) {
    await main.timeline('home').ackStatuses({ ids: shown });
    const { body } = await get(next);
    shown.push(...idsIn(body.html));
    next = body.next;
  }
  expect(shown).toEqual(choice ? ids : ids.toReversed());
});

test('feeds are edited only with edit_feeds, and with write access', async () => {
  const body = { url: 'ftp://example.org/feed' };
  expect((await (await startRouter(CONFIG)).post('/ui/add-feed', body)).status).toBe(404);
  const { post } = await startRouter({
    ...CONFIG,
    server: { token: 'writing', read_token: 'reading' },
    outputs: { reader: { type: 'web-ui', edit_feeds: true } },
  });
  const statusWith = async (token) => (await post('/ui/add-feed', body, { authorization: `Bearer ${token}` })).status;
  expect([await statusWith('reading'), await statusWith('writing')]).toEqual([403, 400]);
});

test.each([
  ['/timelines/home/?level=1', '/feeds/timelines/home/?level=1'],
  ['https://example.org//example.net/', '/feeds/example.net/'],
  ['/.//example.org', '/feeds/example.org'],
])('signing in from %s leads to %s', async (next, location) => {
  const { get, url } = await startRouter({ ...CONFIG, server: { token: 'hunter2', base_path: '/feeds' } });
  expect(await get('/', BROWSER)).toMatchObject({
    status: 401,
    text: expect.stringContaining('action="/feeds/ui/sign-in"'),
  });
  const body = new URLSearchParams({ token: 'hunter2', next });
  const { headers } = await fetch(`${url}/ui/sign-in`, { method: 'POST', body, redirect: 'manual' });
  expect(headers.get('location')).toBe(location);
  expect((await get('/', { cookie: headers.get('set-cookie')?.split(';')[0] ?? '' })).status).toBe(200);
});

test('a cookie of an earlier release holds until it is signed out', async () => {
  const { get, post, url } = await startRouter({ ...CONFIG, server: { token: 'hunter2' } });
  const value = createHmac('sha256', 'hunter2').update('busybird session').digest('hex');
  const headers = { cookie: `busybird_${new URL(url).port}=${value}` };
  expect((await get('/', headers)).status).toBe(200);
  await post('/ui/sign-out', {}, headers);
  expect((await get('/', headers)).status).toBe(401);
});

test('the read token learns that the config is doubtful, and not what it says', async () => {
  const server = { token: 'writing', read_token: 'reading' };
  const { get } = await startRouter({ ...CONFIG, server, timelines: { home: { filters: [{ type: 'drop' }] } } });
  const page = async (token) => (await get('/ui/router', { authorization: `Bearer ${token}` })).text;
  expect(await page('writing')).toContain('drops every status');
  expect(await page('reading')).toContain('may not do what you mean');
  expect(await page('reading')).not.toContain('drops every status');
});

test('Retry tells why an output waits', async () => {
  const log = { type: 'file', path: 'log.jsonl', digest: '1h' };
  const { post, main } = await startRouter({ ...CONFIG, outputs: { ...CONFIG.outputs, log } });
  await main.timeline('home').add({ text: 'news' });
  expect((await post('/ui/retry', { output: 'log' })).body.result.notice).toContain('It waits for its next digest.');
});

test('the script is under 50 kB', () => {
  const folder = new URL('../../../dist/plugins/outputs/web-ui/browser/', import.meta.url);
  const sizes = readdirSync(folder).flatMap((name) =>
    name.endsWith('.js') ? statSync(new URL(name, folder)).size : [],
  );
  expect(sizes.length).toBeGreaterThan(0);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(50_000);
});
