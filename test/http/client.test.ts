import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { MemoryStorage } from 'busybird';
import { TestClock } from 'busybird/testing';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { type Binding, Client } from '../../src/http/client.ts';
import { Transport } from '../../src/http/transport.ts';
import { StateSpace } from '../../src/storage/state.ts';
import { until } from '../support/command.ts';
import { startSite } from '../support/site.ts';

function setUp(binding: Partial<Binding> = {}, env: Record<string, string> = {}) {
  for (const name of Object.keys(process.env)) if (/_proxy$/i.test(name)) vi.stubEnv(name, undefined);
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  const clock = new TestClock();
  const transport = new Transport({ max_requests: 2, max_requests_per_host: 1 });
  onTestFinished(() => transport.close());
  const state = new StateSpace(new MemoryStorage(), clock, 'test');
  return { clock, http: new Client(transport, { state, clock, signal: new AbortController().signal, ...binding }) };
}

afterEach(() => void vi.unstubAllEnvs());

test.each([
  ['gzip', gzipSync],
  ['deflate', deflateSync],
  ['deflate', deflateRawSync],
  ['br', brotliCompressSync],
])('reads %s, up to the size limit', async (name, compress) => {
  const site = await startSite(
    (_, response) => void response.setHeader('content-encoding', name).end(compress('x'.repeat(999))),
  );
  const { http } = setUp();
  expect((await http.get(site.url)).text()).toHaveLength(999);
  await expect(http.get(site.url, { maxSize: 500 })).rejects.toThrow('max_size');
  expect(site.requests[0]?.headers['user-agent']).toMatch(/^busybird\/\d/);
});

test('refreshes each validator on its own, and now and then sends none', async () => {
  const site = await startSite(({ headers }, response) => {
    if (headers['if-none-match']) response.writeHead(304, { etag: 'b' }).end();
    else response.writeHead(200, { etag: 'a', 'last-modified': 'then' }).end('body');
  });
  const { http, clock } = setUp();
  for (let day = 0; day < 5; day++) {
    await http.getIfChanged(site.url);
    await clock.advance(86_400_000);
  }
  expect(site.requests.map(({ headers }) => [headers['if-none-match'], headers['if-modified-since']].join())).toEqual([
    ',',
    'a,then',
    'b,then',
    'b,then',
    ',',
  ]);
});

test.each([
  [301, 1],
  [308, 1],
  [302, 2],
  [307, 2],
])('after a %i the old address is asked %i times, and keeps the credentials', async (status, times) => {
  const target = await startSite(() => 'here');
  const site = await startSite((_, response) => void response.writeHead(status, { location: target.url }).end());
  const { http } = setUp({ credentials: { authorization: 'Bearer t', 'x-key': 'k' } });
  await http.getIfChanged(site.url);
  await http.getIfChanged(site.url);
  expect(site.requests.map(({ headers }) => headers.authorization)).toEqual(Array(times).fill('Bearer t'));
  expect(target.requests.map(({ headers }) => headers.authorization ?? headers['x-key'])).toEqual([
    undefined,
    undefined,
  ]);
});

test('a body that hangs times out, and delays no other host', async () => {
  const slow = await startSite((_, response) => void response.write('x'));
  const quick = await startSite(() => 'ok');
  const { http, clock } = setUp();
  const hanging = http.get(slow.url).catch((error) => error);
  await until(() => slow.requests.length);
  expect((await http.get(quick.url)).text()).toBe('ok');
  await clock.advance(30_000);
  expect((await hanging).name).toBe('TimeoutError');
});

test('a body that breaks off fails, but does not hide a Retry-After', async () => {
  const site = await startSite(({ url }, response) => {
    response
      .writeHead(Number(url?.slice(1)), { 'content-length': 99, 'retry-after': 5 })
      .write('x', () => response.destroy());
  });
  const { http } = setUp();
  await expect(http.get(`${site.url}/200`)).rejects.toThrow('broke off');
  await expect(http.get(`${site.url}/429`)).rejects.toMatchObject({ status: 429, retryAfter: 5000 });
});

test.each(['http_proxy', 'HTTP_PROXY', 'ALL_PROXY'])('%s names a proxy, even without a scheme', async (name) => {
  const [site, proxy] = [await startSite(() => 'direct'), await startSite(({ url }) => `via ${url}`)];
  const { http } = setUp({}, { [name]: proxy.url.replace('http://', '') });
  expect((await http.get(`${site.url}/a`)).text()).toBe(`via ${site.url}/a`);
});

test('no_proxy exempts a host', async () => {
  const [site, proxy] = [await startSite(() => 'direct'), await startSite(() => 'proxied')];
  const { http } = setUp({}, { http_proxy: proxy.url, no_proxy: '127.0.0.1' });
  expect((await http.get(site.url)).text()).toBe('direct');
});
