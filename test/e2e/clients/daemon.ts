import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { until } from '../../support/command.ts';
import { listen } from '../../support/proxy.ts';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Runs a server until the test ends, and waits until its port answers. Resolves with what stops it sooner. */
export async function startDaemon(program: string, args: string[], port: number) {
  const child = spawn(program, args, {
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let complaint = '';
  child.stderr.on('data', (text) => {
    complaint += text;
  });
  const exited = once(child, 'exit');
  const stop = async () => void (child.kill('SIGTERM') && (await exited));
  onTestFinished(stop);
  const answers = () => {
    const socket = connect(port, '127.0.0.1');
    return once(socket, 'connect').then(
      () => socket.destroy(),
      () => false,
    );
  };
  await Promise.race([until(answers), exited.then(() => Promise.reject(new Error(`${program} ended: ${complaint}`)))]);
  return stop;
}

/** Stands between a client and a port. `passes` sees what the client sends, in the parts that `split` makes, and can swallow it. */
export async function startRelay(
  port: number,
  passes = (_sent: Buffer, _client: Socket): boolean => true,
  split = (bytes: Buffer) => [bytes],
) {
  const open = new Set<Socket>();
  const address = await listen(
    createServer((client) => {
      const server = connect(port, '127.0.0.1').on('error', () => undefined);
      open.add(client);
      client.on('data', (bytes) => {
        for (const part of split(bytes)) if (passes(part, client)) server.write(part);
      });
      client.on('close', () => open.delete(client) && server.destroy());
      server.pipe(client);
    }),
  );
  const cut = () => {
    for (const client of open) client.destroy();
  };
  onTestFinished(cut);
  return { address, open, cut };
}
