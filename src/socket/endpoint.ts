import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, isIP, type Socket } from 'node:net';
import type { SecureContextOptions } from 'node:tls';
import type { OptionsOf } from '../plugin/options.ts';
import { messageOf } from '../status/errors.ts';
import { type Clock, within } from '../system/clock.ts';

const PEM = { type: 'string', format: 'file' } as const;

/** The schemas of the options that `connectSocket` takes. */
export const SOCKET_OPTIONS = {
  connect: {
    type: 'string',
    format: 'endpoint',
    description: 'Where to connect: `HOST:PORT`, or the path of a Unix socket.',
  },
  tls: {
    description: '`true` to connect with the system’s trust, or a map of PEM files.',
    anyOf: [
      { type: 'boolean' },
      {
        type: 'object',
        properties: { cert: PEM, key: PEM, ca: PEM, servername: { type: 'string' } },
        dependencies: { cert: ['key'], key: ['cert'] },
        additionalProperties: false,
      },
    ],
  },
  connect_timeout: { type: 'string', format: 'interval', default: '10s', description: 'The TLS handshake included.' },
  keep_alive: {
    type: 'string',
    format: 'interval',
    default: '60s',
    description: 'When TCP starts to probe a silent peer.',
  },
} as const;

/** What the options in `SOCKET_OPTIONS` become. */
export type SocketOptions = OptionsOf<{ properties: typeof SOCKET_OPTIONS }>;

/** Reads the files that the `tls` option names. */
export function readTlsFiles(tls: SocketOptions['tls']): SecureContextOptions {
  const { cert, key, ca } = typeof tls === 'object' ? tls : {};
  return { cert: cert && readFileSync(cert), key: key && readFileSync(key), ca: ca && readFileSync(ca) };
}

/** Opens a TCP, TLS or Unix connection, which the signal destroys. */
export async function connectSocket(
  { connect: endpoint, tls, connect_timeout, keep_alive }: SocketOptions,
  { clock, signal }: { clock: Clock; signal: AbortSignal },
): Promise<Socket> {
  if (!endpoint) throw new Error('it needs "connect"');
  const { address } = endpoint;
  const host = 'host' in address ? address.host : undefined;
  const servername = (typeof tls === 'object' && tls.servername) || (host && !isIP(host) ? host : undefined);
  const secure = tls ? await import('node:tls') : undefined;
  signal.throwIfAborted();
  const socket = secure ? secure.connect({ ...address, ...readTlsFiles(tls), servername }) : connect(address);
  const destroy = (): unknown => socket.destroy(new Error('the connection was stopped'));
  signal.addEventListener('abort', destroy);
  // An error reaches whoever reads or writes; with neither, it must not be an uncaught one.
  socket.on('error', () => undefined).once('close', () => signal.removeEventListener('abort', destroy));
  try {
    await within(clock, connect_timeout, once(socket, tls ? 'secureConnect' : 'connect'));
  } catch (error) {
    socket.destroy();
    throw new Error(`cannot connect to ${endpoint.name}: ${messageOf(error)}`, { cause: error });
  }
  return socket.setKeepAlive(true, keep_alive).setNoDelay();
}
