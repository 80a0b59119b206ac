import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { TestClock } from 'busybird/testing';
import { expect, onTestFinished, test } from 'vitest';
import { type WebSocket, WebSocketServer } from 'ws';
import { until } from '../../support/command.ts';
import { startRouter } from '../../support/router.ts';

async function setUp(input: object, serverOptions = {}) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0, ...serverOptions });
  await once(server, 'listening');
  onTestFinished(() => server.close());
  const peers: { socket: WebSocket; headers: object; heard: string[] }[] = [];
  server.on('connection', (socket, { headers }) => {
    const heard: string[] = [];
    peers.push({ socket: socket.on('message', (message) => heard.push(String(message))), headers, heard });
  });
  const url = `ws://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  const clock = new TestClock();
  const inputs = { live: { type: 'websocket', url, to: 'home', ...input } };
  const router = await startRouter({ timelines: { home: {} }, inputs }, { clock });
  const health = async () => (await router.runtime.router.getInputs())[0];
  await until(async () => (await health())?.state === 'ok');
  const reported = (cause: string) => until(async () => (await health())?.last_error?.includes(cause));
  return { ...router, clock, reported, peer: (index: number) => until(() => peers[index]) };
}

test('it greets, maps messages, logs the close, reconnects, and says goodbye', async () => {
  const { peer, texts, reported, clock, logs, stop } = await setUp({
    headers: { 'x-key': 'k' },
    auth: { bearer: 'sesame' },
    protocols: ['news.v1'],
    send: ['hello', { subscribe: 'all' }],
    items: 'data',
    fields: { text: '{{ title }}' },
  });
  const { socket, headers, heard } = await peer(0);
  expect(headers).toMatchObject({ 'x-key': 'k', authorization: 'Bearer sesame', 'sec-websocket-protocol': 'news.v1' });
  await until(() => heard.length === 2);
  expect(heard).toEqual(['hello', '{"subscribe":"all"}']);
  for (const message of ['{"data":[{"id":1,"title":"a"}]}', 'oops', '{"data":{"id":1,"title":"b"}}'])
    socket.send(message);
  socket.close(4000, 'maintenance');
  await reported('code 4000: maintenance');
  expect((await texts()).sort()).toEqual(['a', 'b']);
  expect(logs.join('\n')).toMatch(/left out.*"oops".*\n.*4000: maintenance/);
  await clock.advance(1000);
  const second = await peer(1);
  await until(() => second.heard.length === 2);
  const [[code]] = await Promise.all([once(second.socket, 'close'), stop()]);
  expect(code).toBe(1001);
});

test('a message past max_size ends the connection, and those before it are kept', async () => {
  const { peer, reported, texts } = await setUp({ max_size: '100B' });
  const { socket } = await peer(0);
  for (const text of ['small', 'x'.repeat(100)]) socket.send(JSON.stringify({ text }));
  await reported('limit of 100 bytes');
  expect(await texts()).toEqual(['small']);
});

test('a silent peer is given up', async () => {
  const { clock, reported, logs } = await setUp({}, { autoPong: false });
  await clock.advance(60_000);
  await reported('code 1006');
  expect(logs.at(-1)).toContain('trying again');
});
