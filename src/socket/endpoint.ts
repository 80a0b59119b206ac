import { connect, type Socket } from 'node:net';
import { withDeadline } from '../network/deadline.ts';
import { connectTcp, firstToConnect } from '../network/race.ts';
import { readTlsFiles, startTls, TLS_OPTION, verificationOf } from '../network/tls.ts';
import { explainTlsError } from '../network/tls-errors.ts';
import type { OptionsOf } from '../plugin/options.ts';
import { messageOf } from '../status/errors.ts';
import type { Endpoint } from '../system/address.ts';
import type { Clock } from '../system/clock.ts';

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
      { ...TLS_OPTION, properties: { ...TLS_OPTION.properties, servername: { type: 'string' } } },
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

/** The values of the options in `SOCKET_OPTIONS`. */
export type SocketOptions = OptionsOf<{ properties: typeof SOCKET_OPTIONS }>;

/** Opens a TCP, TLS or Unix socket connection, which is destroyed when the signal aborts. */
export async function connectSocket(
  { connect: endpoint, tls, connect_timeout, keep_alive }: SocketOptions,
  { clock, signal }: { clock: Clock; signal: AbortSignal },
): Promise<Socket> {
  if (!endpoint) throw new Error('it needs "connect"');
  signal.throwIfAborted();
  const socket = await withDeadline({ clock, signal }, connect_timeout, (attempt) =>
    open(endpoint, tls, attempt),
  ).catch((error: unknown) => {
    throw new Error(`cannot connect to ${endpoint.name}: ${messageOf(explainTlsError(error))}`, { cause: error });
  });
  const destroy = (): unknown => socket.destroy(new Error('the connection was stopped'));
  signal.addEventListener('abort', destroy);
  socket.once('close', () => signal.removeEventListener('abort', destroy));
  return socket.setKeepAlive(true, keep_alive).setNoDelay();
}

async function open({ address }: Endpoint, tls: SocketOptions['tls'], signal: AbortSignal): Promise<Socket> {
  const files = readTlsFiles(tls);
  const socket = await ('host' in address ? connectTcp(address, signal) : connectUnix(address.path, signal));
  if (!tls) return socket;
  const settings = tls === true ? {} : tls;
  const host = 'host' in address ? address.host : undefined;
  return startTls(socket, { ...files, ...verificationOf(settings), host, servername: settings.servername }, signal);
}

function connectUnix(path: string, signal: AbortSignal): Promise<Socket> {
  return firstToConnect([() => connect(path)], signal);
}
