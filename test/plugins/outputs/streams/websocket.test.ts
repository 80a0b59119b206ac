import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { until } from '../../../support/command.ts';
import { plugin } from '../../../support/plugins.ts';
import { startRouter } from '../../../support/router.ts';
import { openSocket } from '../../../support/streams.ts';

const CONFIG = { timelines: { home: {} }, outputs: { live: { type: 'streams' }, api: { type: 'web-api' } } };

test('subscribe, add, ack and unsubscribe are each answered with their id', async () => {
  const { url } = await startRouter(CONFIG);
  const { ask, events } = await openSocket(`${url}/streams/ws`);
  expect(await ask({ type: 'subscribe', stream: 'statuses' })).toEqual({
    id: 1,
    error: null,
    subscription: 1,
    after: 0,
  });
  await ask({ type: 'subscribe', stream: 'unacked_counts', timeline: 'home' });
  expect(await ask({ type: 'add', timeline: 'home', statuses: [{ id: 'a' }] })).toEqual({
    id: 3,
    error: null,
    count: 1,
  });
  expect(await ask({ type: 'unsubscribe', subscription: 1 })).toEqual({ id: 4, error: null });
  await ask({ type: 'add', timeline: 'home', statuses: { id: 'b' } });
  expect(await ask({ type: 'ack', timeline: 'home', ids: ['a'] })).toMatchObject({ count: 1 });
  await until(() => events().length === 5);
  expect(events().filter(({ event }) => event === 'status')).toMatchObject([
    { subscription: 1, arrival: 1, data: { timeline: 'home', status: { id: 'a' } } },
  ]);
  expect(events().flatMap(({ data }) => data.unacked_counts?.total ?? [])).toEqual([0, 1, 2, 1]);
});

test('a bad message gets an error, changes nothing and leaves the connection open', async () => {
  const { url, main } = await startRouter(CONFIG);
  await main.timeline('home').add({ id: 'a' });
  const { socket, ask, messages } = await openSocket(`${url}/streams/ws`);
  socket.send('{');
  socket.send('[]');
  await ask({ type: 'constructor' });
  await ask({ type: 'ack', timeline: 'home', maxId: 'a' });
  await ask({ type: 'add', timeline: 'nope', statuses: [] });
  await ask({ type: 'add', timeline: 'home', statuses: [{ created_at: 'soon' }] });
  await ask({ type: 'subscribe', stream: 'news' });
  await ask({ type: 'unsubscribe', subscription: 9 });
  const causes = ['valid JSON', 'JSON object', '"type"', 'maxId', 'nope', 'created_at', '"stream"', '"subscription"'];
  expect(messages.map(({ error }) => error)).toEqual(causes.map((cause) => expect.stringContaining(cause)));
  expect(await main.timeline('home').getUnackedCounts()).toEqual({ total: 1, 0: 1 });
});

test('an oversized message closes with 1009, and a stop with 1001', async () => {
  const { url, stop } = await startRouter(CONFIG);
  const [greedy, quiet] = [await openSocket(`${url}/streams/ws`), await openSocket(`${url}/streams/ws`)];
  greedy.socket.send('x'.repeat(1_000_001));
  expect(await greedy.closed).toBe(1009);
  await stop();
  expect(await quiet.closed).toBe(1001);
});

test('a peer that does not answer pings is cut, and one that does stays', async () => {
  const clock = new TestClock();
  const { url } = await startRouter(CONFIG, { clock });
  const dead = await openSocket(`${url}/streams/ws`, { autoPong: false });
  const alive = await openSocket(`${url}/streams/ws`);
  for (let beat = 0; beat < 3; beat++) {
    await Promise.all([once(alive.socket, 'ping'), clock.advance(15_000)]);
    await Promise.all([once(alive.socket, 'pong'), alive.socket.ping()]);
  }
  expect(await dead.closed).toBe(1006);
  expect(await alive.ask({ type: 'ack', timeline: 'home' })).toMatchObject({ error: null });
});

test.each([
  ['GET', '/streams/ws', 'websocket', 400, 'Sec-WebSocket-Key'],
  ['POST', '/timelines/home/statuses.json', 'h2c', 200, '"count":1'],
])('%s %s with Upgrade: %s gets %i', async (method, path, upgrade, status, body) => {
  const { url } = await startRouter(CONFIG);
  const sent = request(url + path, { method, headers: { connection: 'Upgrade', upgrade } });
  const [response] = await once(sent.end(method === 'POST' ? '{}' : undefined), 'response');
  expect([response.statusCode, await text(response)]).toEqual([status, expect.stringContaining(body)]);
});

test('a plugin can open a WebSocket route of its own', async () => {
  const routes = `(app) => app.get('/echo', { websocket: true }, (socket) => socket.on('message', (data) => socket.send(data)))`;
  const { url, stop } = await startRouter(
    { plugins: ['./own.ts'], outputs: { echo: { type: 'own' } } },
    { files: { 'own.ts': plugin('Output', `() => ({ routes: ${routes} })`) } },
  );
  const { ask, closed } = await openSocket(`${url}/echo`);
  expect(await ask({ hello: true })).toEqual({ id: 1, hello: true });
  await stop();
  expect(await closed).toBe(1001);
});
