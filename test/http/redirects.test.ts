import type { ServerResponse } from 'node:http';
import { describe, expect, test } from 'vitest';
import { Cookies } from '../../src/http/client/cookies.ts';
import { HttpResponse } from '../../src/http/client/response.ts';
import { startClient } from '../support/client.ts';
import { until } from '../support/command.ts';
import { startRouter } from '../support/router.ts';
import { rss, startSite } from '../support/site.ts';

test('of two Location headers, the first is followed', async () => {
  const site = await startSite(({ url }, response) =>
    url === '/' ? void response.setHeader('location', ['/a,b', '/c']).writeHead(302).end() : url,
  );
  expect((await startClient().http.get(site.url)).text()).toBe('/a,b');
});

describe('cookies', () => {
  const SET = ['a=1; Expires=Fri, 01 Jan 2100 00:00:00 GMT', 'b=2'];

  test('open an address that redirects to itself, and last for one fetch', async () => {
    const site = await startSite(
      ({ headers }, response) =>
        headers.cookie ?? void response.writeHead(302, { location: '/', 'set-cookie': SET }).end(),
    );
    const { http } = startClient();
    await http.get(site.url);
    await http.get(site.url);
    expect(site.requests.map(({ headers }) => headers.cookie)).toEqual([undefined, 'a=1; b=2', undefined, 'a=1; b=2']);
  });

  test('do not make a loop endless', async () => {
    const site = await startSite(
      (_, response) => void response.writeHead(302, { location: '/', 'set-cookie': SET }).end(),
    );
    await expect(startClient().http.get(site.url)).rejects.toThrow('10 redirects');
  });

  test('join the configured ones, which stay in their origin', async () => {
    const other = await startSite(() => 'feed');
    const site = await startSite(({ url }, response) => {
      response.writeHead(302, url === '/' ? { location: '/next', 'set-cookie': SET } : { location: other.url }).end();
    });
    await startClient({ credentials: { Cookie: 'a=old; key=secret' } }).http.get(site.url);
    expect([...site.requests, ...other.requests].map(({ headers }) => headers.cookie)).toEqual([
      'a=old; key=secret',
      'key=secret; a=1; b=2',
      'a=1; b=2',
    ]);
  });

  test('keep a 301 that needs them from being remembered', async () => {
    const site = await startSite(({ url, headers }, response) => {
      if (url === '/') return void response.writeHead(301, { location: '/feed', 'set-cookie': SET }).end();
      return headers.cookie ? 'feed' : 'wall';
    });
    const { http } = startClient();
    await http.getIfChanged(site.url);
    expect((await http.getIfChanged(site.url))?.text()).toBe('feed');
  });

  test.each([
    ['http://a.example.org/', 'k=v', 'http://b.example.org/', false],
    ['http://a.example.org/', 'k=v; Domain=example.org', 'http://b.example.org/', true],
    ['http://example.org/', 'k=v; Domain=example.org', 'http://b.example.org/', true],
    ['http://example.org/', 'k=v; Domain=example.com', 'http://example.com/', false],
    ['http://a.co.uk/', 'k=v; Domain=co.uk', 'http://b.co.uk/', false],
    ['http://a.github.io/', 'k=v; Domain=github.io', 'http://b.github.io/', false],
    ['http://nas/', 'k=v; Domain=nas', 'http://nas/', true],
    ['http://nas.local/', 'k=v', 'http://nas.local/', true],
    ['http://localhost/', 'k=v; Domain=localhost', 'http://localhost/', true],
    ['http://127.0.0.1/', 'k=v; Domain=127.0.0.1', 'http://127.0.0.1/', true],
    ['http://[::1]/', 'k=v', 'http://[::1]/', true],
    ['http://example.org/', 'k=v; Domain=local', 'http://example.org/', false],
    ['http://example.org/a/b', 'k=v', 'http://example.org/c', false],
    ['http://example.org/a/b', 'k=v; Path=/; HttpOnly; SameSite=Strict', 'http://example.org/c', true],
    ['https://example.org/', 'k=v; Secure', 'http://example.org/', false],
    ['https://example.org/', 'k=v; Secure', 'https://example.org/', true],
    ['http://example.org/', 'k=v; Max-Age=0', 'http://example.org/', false],
  ])('from %s, "%s" goes to %s: %s', (from, line, to, isSent) => {
    const cookies = new Cookies();
    cookies.keep(new HttpResponse(from, 302, {}, Buffer.alloc(0), ['', line]));
    expect(cookies.addTo({}, new URL(to))).toEqual(isSent ? { cookie: 'k=v' } : {});
  });
});

describe('a remembered redirect', () => {
  /** A feed that moved, was polled there, and is back at its own address while the other does `later`. */
  async function movedAndBack(later: (response: ServerResponse) => unknown) {
    let isBack = false;
    const target = await startSite((_, response) =>
      isBack ? void later(response) : void response.setHeader('etag', 'there').end('moved'),
    );
    const site = await startSite((_, response) =>
      isBack ? 'back' : void response.writeHead(301, { location: target.url }).end(),
    );
    const { http, clock } = startClient();
    const poll = async () => (await http.getIfChanged(site.url))?.text();
    await poll();
    isBack = true;
    return { http, clock, site, target, poll };
  }

  test.each<[string, (response: ServerResponse) => unknown]>([
    ['is not found', (response) => response.writeHead(404).end()],
    ['is gone', (response) => response.writeHead(410).end()],
    ['is broken', (response) => response.writeHead(503).end()],
    ['hangs up', (response) => response.destroy()],
    ['is parked', (response) => response.writeHead(200, { 'content-type': 'text/html' }).end('for sale')],
  ])('is forgotten in the same poll if its target %s', async (_, later) => {
    const { site, target, poll } = await movedAndBack(later);
    expect([await poll(), await poll()]).toEqual(['back', 'back']);
    expect(target.requests).toHaveLength(2);
    expect(site.requests[1]?.headers['if-none-match']).toBeUndefined();
  });

  test('is forgotten if its target never answers', async () => {
    const { clock, target, poll } = await movedAndBack(() => {});
    const polled = poll();
    await until(() => target.requests.length === 2);
    await clock.advance(30_000);
    expect(await polled).toBe('back');
  });

  test('is left only at the next poll if its target asks for a pause', async () => {
    const { http, poll } = await movedAndBack((response) => response.writeHead(429).end());
    await expect(poll()).rejects.toMatchObject({ status: 429 });
    http.amend({ isFailing: true });
    expect(await poll()).toBe('back');
  });

  test('is left at the next poll if what its target gives is no feed', async () => {
    let isBack = false;
    const target = await startSite(() => (isBack ? 'for sale' : rss(['one'])));
    const site = await startSite((_, response) =>
      isBack ? rss(['two', 'one']) : void response.writeHead(301, { location: target.url }).end(),
    );
    const inputs = { blog: { type: 'rss', url: site.url, to: 'home' } };
    const { runtime, texts } = await startRouter({ timelines: { home: null }, inputs });
    await runtime.router.poll('blog');
    isBack = true;
    await runtime.router.poll('blog');
    await runtime.router.poll('blog');
    expect((await texts()).sort()).toEqual(['one', 'two']);
  });
});
