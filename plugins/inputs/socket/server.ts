import { once } from 'node:events';
import { lstat, rm } from 'node:fs/promises';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { type Endpoint, type Logger, messageOf, readTlsFiles, type SocketOptions } from 'busybird';
import { type Reading, readStatuses } from './reading.ts';

const MOST_CONNECTIONS = 1000;

export function checkListening(
  endpoint: Endpoint,
  { tls, allow_remote }: SocketOptions & { allow_remote: boolean },
): void {
  const files = typeof tls === 'object' ? tls : {};
  if (files.verify === false) throw new Error('tls.verify is for "connect"; to let any client in, leave out tls.ca');
  if (tls && !files.cert) throw new Error('to listen with TLS, it needs tls.cert and tls.key');
  if (endpoint.isLocal || files.ca || allow_remote) return;
  throw new Error(
    `anyone who can reach ${endpoint.name} could post; ask for client certificates with tls.ca, or set allow_remote`,
  );
}

/** Starts listening, and resolves with a function that stops the server. */
export async function serve(
  endpoint: Endpoint,
  options: SocketOptions,
  reading: Reading,
  log: Logger,
): Promise<() => Promise<void>> {
  const sockets = new Set<Socket>();
  const readers = new Set<Promise<unknown>>();
  const server = serverFor(options, reading.report, (socket) => {
    const peer = socket.remoteAddress ?? 'a client';
    const reader = readStatuses(socket, reading)
      .catch((error: unknown) => server.listening && reading.report(`${peer}: ${messageOf(error)}`))
      .finally(() => readers.delete(reader));
    readers.add(reader);
  });
  server.maxConnections = MOST_CONNECTIONS;
  server.on('drop', () => reading.report(`a connection is past the limit of ${MOST_CONNECTIONS}`));
  server.on('connection', (socket: Socket) => {
    sockets.add(socket.setKeepAlive(true, options.keep_alive).once('close', () => sockets.delete(socket)));
  });

  if ('path' in endpoint.address) await removeIfStale(endpoint.address.path);
  await once(server.listen(endpoint.address), 'listening');
  server.on('error', (error) => reading.report(messageOf(error)));
  const bound = server.address();
  log.info(`taking statuses on ${typeof bound === 'string' ? bound : `${bound?.address}:${bound?.port}`}`);

  return async () => {
    server.close();
    for (const socket of sockets) socket.destroy();
    await Promise.all(readers);
  };
}

/**
 * With `allowHalfOpen`, the server keeps its side of a connection open until everything is stored. A sender can
 * therefore take the close as a confirmation.
 */
function serverFor(options: SocketOptions, report: Reading['report'], accept: (socket: Socket) => void): Server {
  if (!options.tls) return createServer({ allowHalfOpen: true }, accept);
  const files = readTlsFiles(options.tls);
  return createTlsServer(
    { ...files, requestCert: Boolean(files.ca), handshakeTimeout: options.connect_timeout, allowHalfOpen: true },
    accept,
  ).on('tlsClientError', (error, socket) => {
    socket.destroy();
    report(`a TLS handshake failed: ${socket.authorizationError ?? messageOf(error)}`);
  });
}

/**
 * A crash leaves the file of a Unix socket behind. The file is removed only if it is a socket and nothing is listening
 * on it.
 */
async function removeIfStale(path: string): Promise<void> {
  if (!(await lstat(path).catch(() => undefined))?.isSocket()) return;
  const probe = connect(path);
  const failure = await once(probe, 'connect').then(
    () => undefined,
    (error: NodeJS.ErrnoException) => error.code,
  );
  probe.destroy();
  if (failure === 'ECONNREFUSED') await rm(path);
}
