import { once } from 'node:events';
import { request } from 'node:http';
import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { checkExposure } from '../../src/http/server/gate.ts';
import { Throttle } from '../../src/http/server/throttle.ts';
import { WatchedClock } from '../support/clock.ts';
import { write } from '../support/folder.ts';
import { startRouter } from '../support/router.ts';
import { openSocket } from '../support/streams.ts';

const TOKENS = { token: 'write-sésame', read_token: 'read-sesame' };
const STATUSES = '/timelines/home/statuses.json';
const bearer = (token: string) => ({ authorization: `Bearer ${Buffer.from(token).toString('latin1')}` });
const configWith = (server: object) => ({
  server,
  timelines: { home: {} },
  outputs: {
    api: { type: 'web-api' },
    live: { type: 'streams' },
    figures: { type: 'metrics' },
    feed: { type: 'feed' },
  },
});
const start = (server: object, options = {}) => startRouter(configWith(server), options);

test.each([
  [{ host: '127.0.0.9' }, true],
  [{ host: '::1' }, true],
  [{ host: 'localhost' }, true],
  [{ host: '0.0.0.0' }, false],
  [{ host: '::' }, false],
  [{ host: '' }, false],
  [{ host: '127.0.0.1.example.org' }, false],
  [{ host: '0.0.0.0', token: '' }, false],
  [{ host: '0.0.0.0', token: 'x' }, true],
  [{ host: '0.0.0.0', auth: 'none' }, true],
  [{ host: '127.0.0.1', read_token: 'x' }, false],
])('%j may be served: %s', (settings, isAllowed) => {
  const check = expect(() => checkExposure(settings as never));
  (isAllowed ? check.not : check).toThrow('server.token');
});

test('an address beyond loopback is refused before it is bound', async () => {
  await expect(start({ host: '192.0.2.1' })).rejects.toThrow('needs server.token');
});

test('with a token, only /healthz is open', async () => {
  const { get, url } = await start(TOKENS);
  const paths = [STATUSES, '/metrics', '/openapi.json', '/streams/statuses', '/timelines/home/feed.atom', '/nowhere'];
  for (const path of paths) expect((await get(path)).status, path).toBe(401);
  await expect(openSocket(`${url}/streams/ws`)).rejects.toThrow('401');
  expect((await get('/healthz')).status).toBe(200);
});

test('each token does what it may, where it may be given, and reaches no log', async () => {
  const { get, post, url, logs } = await start(TOKENS);
  const basic = { authorization: `Basic ${Buffer.from(`anyone:${TOKENS.token}`).toString('base64')}` };
  const answers = [
    await post(STATUSES, {}, bearer(TOKENS.token)),
    await post(STATUSES, {}, basic),
    await post(STATUSES, {}, bearer(TOKENS.read_token)),
    await post(`${STATUSES}?token=read-sesame`, {}),
    await get(`${STATUSES}?token=read-sesame`),
    await get(`${STATUSES}?token=${encodeURIComponent(TOKENS.token)}`),
    await get(STATUSES, bearer('')),
    await get('/%zz?token=read-sesame'),
  ];
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 403, 403, 200, 401, 401, 400]);
  const { ask } = await openSocket(`${url}/streams/ws?token=read-sesame`);
  expect((await ask({ type: 'ack', timeline: 'home' })).error).toContain('only read');
  expect((await ask({ type: 'subscribe', stream: 'statuses' })).error).toBeNull();
  expect(JSON.stringify([logs, answers])).not.toMatch(/s.same/);
});

test('repeated failures are slowed', async () => {
  const clock = new WatchedClock();
  const { get } = await start(TOKENS, { clock });
  for (let failures = 0; failures < 5; failures++) await get(STATUSES, bearer('guess'));
  const delayed = clock.nextTimer(100);
  const answer = get(STATUSES, bearer('guess'));
  await delayed;
  await clock.advance(100);
  expect((await answer).status).toBe(401);
  expect((await get(STATUSES, bearer(TOKENS.token))).status).toBe(200);
});

test('a flood of guesses is turned away whether right or wrong, for its address and for a while', async () => {
  const clock = new TestClock();
  const throttle = new Throttle(clock);
  for (let guess = 0; guess < 18; guess++) void throttle.attempt('a', false);
  await expect(throttle.attempt('a', true)).rejects.toMatchObject({ statusCode: 429 });
  expect(throttle.attempt('b', true)).toBeUndefined();
  await clock.advance(11_000);
  expect(throttle.attempt('a', true)).toBeUndefined();
});

test('a foreign page cannot write or open a WebSocket, unless cors names it', async () => {
  const { post, get, request: send, url, texts } = await start({ cors: ['https://friend.example/'] });
  for (const origin of ['https://evil.example', 'null', 'http://127.0.0.1:1']) {
    expect((await post(STATUSES, { text: origin }, { origin })).status).toBe(403);
    expect((await get(STATUSES, { origin })).headers.has('access-control-allow-origin')).toBe(false);
    await expect(openSocket(`${url}/streams/ws`, { origin })).rejects.toThrow('403');
  }
  const origin = 'https://friend.example';
  const preflight = await send('OPTIONS', STATUSES, undefined, { origin, 'access-control-request-method': 'POST' });
  expect([preflight.status, preflight.headers.get('access-control-allow-origin')]).toEqual([204, origin]);
  await post(STATUSES, { text: 'friend' }, { origin });
  await post(STATUSES, { text: 'own' }, { origin: url });
  expect((await texts()).sort()).toEqual(['friend', 'own']);
});

test.each([
  ['localhost:5000', 200],
  ['[::1]:5000', 200],
  ['Feeds.example:8443', 200],
  ['evil.example', 403],
  ['localhost.evil.example', 403],
])('without a token, the Host %s gets %i', async (host, status) => {
  const { url } = await start({ allowed_hosts: 'feeds.example' });
  const [response] = await once(request(url + STATUSES, { headers: { host }, agent: false }).end(), 'response');
  expect(response.resume().statusCode).toBe(status);
});

test('base_path moves every route, and a reload changes the token', async () => {
  const { url, get, folder, runtime } = await start({ base_path: 'my/feeds/' });
  expect(url).toMatch(/\/my\/feeds$/);
  expect((await get('/openapi.json')).body.servers).toEqual([{ url: '/my/feeds' }]);
  expect((await fetch(new URL(STATUSES, url))).status).toBe(404);
  await openSocket(`${url}/streams/ws`);
  write(folder, { 'busybird.yaml': configWith({ base_path: '/my/feeds', token: 'fresh' }) });
  await runtime.reload();
  expect([(await get(STATUSES)).status, (await get(STATUSES, bearer('fresh'))).status]).toEqual([401, 200]);
});
