import { connect, createServer, Socket } from 'node:net';
import { expect, test } from 'vitest';
import { publicLookup } from '../../src/http/client/guard.ts';
import { connectTcp, firstToConnect } from '../../src/network/race.ts';
import { listen } from '../support/proxy.ts';

const { signal } = new AbortController();
const startServer = async () => Number((await listen(createServer((socket) => socket.end()))).split(':')[1]);

test('a slow address can still win after the next has been started', async () => {
  const port = await startServer();
  const [slow, silent] = [new Socket(), new Socket()];
  const second = () => {
    slow.connect(port, '127.0.0.1');
    return silent;
  };
  expect(await firstToConnect([() => slow, second], signal)).toBe(slow);
  expect([slow.destroyed, silent.destroyed]).toEqual([false, true]);
});

test('a silent address does not hold up the next', async () => {
  const port = await startServer();
  const winner = await firstToConnect([() => new Socket(), () => connect(port, '127.0.0.1')], signal);
  expect(winner.remotePort).toBe(port);
});

test('when all fail, each error is given', async () => {
  const attempts = ['a', 'b'].map((message) => () => new Socket().destroy(new Error(message)));
  await expect(firstToConnect(attempts, signal)).rejects.toMatchObject({
    errors: [{ message: 'a' }, { message: 'b' }],
  });
});

test('the guard sees the addresses that would be tried', async () => {
  const place = { host: 'localhost', port: await startServer() };
  expect((await connectTcp(place, signal)).remotePort).toBe(place.port);
  await expect(connectTcp(place, signal, publicLookup)).rejects.toThrow('private address');
});
