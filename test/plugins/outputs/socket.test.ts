import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { TestClock } from 'busybird/testing';
import { expect, onTestFinished, test } from 'vitest';
import { certificateFiles } from '../../support/certificate.ts';
import { until } from '../../support/command.ts';
import { startRouter } from '../../support/router.ts';

async function start(output: object, options = {}) {
  const clock = new TestClock();
  const outputs = { wire: { type: 'socket', ...output } };
  const router = await startRouter({ timelines: { home: {} }, outputs }, { clock, ...options });
  const health = async () => (await router.runtime.router.getOutputs())[0];
  return {
    ...router,
    clock,
    health,
    add: (texts: string[]) => router.main.timeline('home').add(texts.map((text) => ({ text }))),
  };
}

async function listen(path: string, accept: (socket: Socket) => void) {
  const server = createServer(accept);
  await once(server.listen(path), 'listening');
  onTestFinished(() => void server.close());
}

test('the backlog waits for a receiver that is away, and then goes out in order', async () => {
  const { folder, add, health, clock } = await start({
    connect: './out.sock',
    framing: 'netstring',
    template: '{{ text }}',
  });
  await add(['a', 'bé']);
  await until(async () => (await health())?.last_error?.includes('cannot connect'));
  let received = '';
  await listen(join(folder, 'out.sock'), (socket) => socket.on('data', (chunk) => (received += chunk)));
  await clock.advance(1000);
  await until(() => received.length >= 9);
  expect(received).toBe('1:a,3:bé,');
});

test('a write that does not drain is not counted, and is made again whole', async () => {
  const { folder, add, health, clock } = await start({ connect: './out.sock', max_size: '10MB' });
  const peers: Socket[] = [];
  await listen(join(folder, 'out.sock'), (socket) => peers.push(socket));
  await add(['x'.repeat(5_000_000)]);
  await until(() => peers[0]?.readableLength);
  await clock.advance(30_000);
  await until(async () => (await health())?.failures);
  expect((await health())?.backlog).toBe(1);
  await clock.advance(1000);
  let received = '';
  (await until(() => peers[1])).on('data', (chunk) => (received += chunk));
  await until(() => received.endsWith('\n'));
  expect(JSON.parse(received).text).toHaveLength(5_000_000);
});

test('one router feeds another over TLS', async () => {
  const files = await certificateFiles('both');
  const tls = { cert: 'both.crt', key: 'both.key', ca: 'both.crt' };
  const inputs = { wire: { type: 'socket', listen: '0', tls, framing: 'length', to: 'home' } };
  const receiver = await startRouter({ timelines: { home: {} }, inputs }, { files });
  const address = await until(() => /taking statuses on (\S+)/.exec(receiver.logs.join())?.[1]);
  await (await start({ connect: address, tls, framing: 'length' }, { files })).add(['hello']);
  await until(async () => (await receiver.texts()).length > 0);
  expect(await receiver.texts()).toEqual(['hello']);
});

test('templates of the socket and file outputs see how many statuses a digest omits', async () => {
  const clock = new TestClock();
  const best = { digest: '1h', limit: 1, template: '{{ text }} and {{ omitted }} more' };
  const outputs = {
    wire: { type: 'socket', connect: './out.sock', framing: 'line', ...best },
    log: { type: 'file', path: 'out.txt', ...best },
  };
  const { folder, main, runtime } = await startRouter({ timelines: { home: {} }, outputs }, { clock });
  let received = '';
  await listen(join(folder, 'out.sock'), (socket) => socket.on('data', (chunk) => (received += chunk)));
  await main.timeline('home').add([{ text: 'a' }, { text: 'b', busybird: { level: 1 } }, { text: 'c' }]);
  const outputsAre = (isSo) => until(async () => (await runtime.router.getOutputs()).every(isSo));
  await outputsAre(({ backlog }) => backlog === 3);
  await clock.advance(3_600_000);
  await outputsAre(({ backlog }) => backlog === 0);
  await until(() => received.endsWith('\n'));
  expect([received, readFileSync(join(folder, 'out.txt'), 'utf8')]).toEqual(['b and 2 more\n', 'b and 2 more\n']);
});
