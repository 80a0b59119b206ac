import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { connect as connectTls } from 'node:tls';
import { expect, onTestFinished, test, vi } from 'vitest';
import { certificateFiles } from '../../support/certificate.ts';
import { WatchedClock } from '../../support/clock.ts';
import { until } from '../../support/command.ts';
import { folderWith } from '../../support/folder.ts';
import { startRouter } from '../../support/router.ts';

async function start(input: object, options = {}) {
  const clock = new WatchedClock();
  const config = { timelines: { home: {} }, inputs: { wire: { type: 'socket', to: 'home', ...input } } };
  const router = await startRouter(config, { clock, ...options });
  const bound = () => until(() => /taking statuses on (\S+)/.exec(router.logs.join('\n'))?.[1]);
  const health = async () => (await router.runtime.router.getInputs())[0];
  return {
    ...router,
    clock,
    bound,
    port: async () => Number((await bound()).split(':')[1]),
    reported: (cause: string) => until(async () => (await health())?.last_error?.includes(cause)),
    arrived: async () => (await router.main.storage.getArrivals({ count: Infinity })).map(({ status }) => status.text),
  };
}

const send = (socket: Socket, bytes: string) =>
  new Promise((resolve) => socket.on('error', resolve).on('close', resolve).resume().end(bytes));

test('bad frames are reported, and those around them are stored before the connection closes', async () => {
  const { port, arrived, logs, reported } = await start({ listen: '127.0.0.1:0' });
  await send(connect(await port()), '{"text":"a"}[1]{"text":"bad","created_at":"x"}{"text":"b"}{"text":');
  expect(await arrived()).toEqual(['a', 'b']);
  await reported('ended in the middle of a frame');
  expect(logs.join('\n')).toMatch(/no JSON object: "\[1\]".*\n.*\("bad"\): created_at/);
});

test('lines become statuses on a Unix socket, even where a crash has left its file', async () => {
  const folder = folderWith();
  const crash = `require('net').createServer().listen('in.sock', () => process.kill(process.pid, 'SIGKILL'))`;
  spawnSync(process.execPath, ['-e', crash], { cwd: folder });
  const { bound, arrived } = await start({ listen: './in.sock', framing: 'line' }, { folder });
  await bound();
  await send(connect(join(folder, 'in.sock')), 'plain\r\n42\n{"text":"json"}\n');
  expect(await arrived()).toEqual(['plain', '42', 'json']);
});

test('a request from a web page and an idle client are cut off', async () => {
  const { port, arrived, reported, clock } = await start({ listen: '0', framing: 'line', idle_timeout: '1m' });
  await send(connect(await port()), 'POST / HTTP/1.1\r\nHost: x\r\n\r\nhello\n');
  await reported('HTTP request');
  expect(await arrived()).toEqual([]);
  const accepted = clock.nextTimer(60_000);
  const idle = connect(await port()).resume();
  await accepted;
  await Promise.all([once(idle, 'close'), clock.advance(60_000)]);
  await reported('idle_timeout');
});

test('it stops reading while the store refuses', async () => {
  const { port, main, clock, reported, arrived } = await start({ listen: '0', framing: 'line' });
  vi.spyOn(main.storage, 'putStatuses').mockRejectedValueOnce(new Error('disk full'));
  const socket = connect(await port());
  const sent = send(socket, `${'x'.repeat(99_999)}\n`.repeat(200));
  await reported('disk full');
  expect(socket.writableLength).toBeGreaterThan(0);
  await clock.advance(100);
  await sent;
  expect(await arrived()).toHaveLength(200);
});

test('with tls.ca only a client with a certificate gets in', async () => {
  const files = { ...(await certificateFiles('server')), ...(await certificateFiles('client')) };
  const tls = { cert: 'server.crt', key: 'server.key', ca: 'client.crt' };
  const { port, arrived, reported } = await start({ listen: '0', tls }, { files });
  const target = { host: '127.0.0.1', port: await port(), ca: files['server.crt'] };
  await send(connectTls(target), '{"text":"stranger"}');
  await reported('TLS handshake failed');
  await send(connectTls({ ...target, cert: files['client.crt'], key: files['client.key'] }), '{"text":"friend"}');
  expect(await arrived()).toEqual(['friend']);
});

test.each([
  [{ listen: '0.0.0.0:7000' }, 'allow_remote'],
  [{ listen: 'localhost' }, 'neither HOST:PORT nor a path'],
  [{ listen: '7000', tls: true }, 'tls.cert'],
  [{ listen: '7000', framing: 'delimiter' }, 'go together'],
  [{ listen: '7000', connect: '7001' }, 'connect'],
])('%j is a mistake', async (input, cause) => {
  await expect(start(input)).rejects.toThrow(cause);
});

test('it connects, maps fields, and connects again after a back-off', async () => {
  const titles = ['first', 'second'];
  const server = createServer((socket) => socket.end(`${JSON.stringify({ title: titles.shift() })}\0`));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const address = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const { clock, arrived, reported } = await start({
    connect: address,
    delimiter: '\0',
    fields: { text: '{{ title }}' },
  });
  await reported('closed the connection');
  await clock.advance(1000);
  await until(async () => (await arrived()).length === 2);
  expect(await arrived()).toEqual(['first', 'second']);
});
