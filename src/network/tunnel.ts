import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { isIPv6, type Socket } from 'node:net';
import { unescape as decodeUserinfo } from 'node:querystring';
import type * as Socks from 'socks';
import { messageOf } from '../status/errors.ts';
import { lazyModule } from '../system/lazy.ts';
import { unlessAborted } from '../system/signals.ts';
import { connectTcp } from './race.ts';
import { isSecure, type ServerAddress, serverAddressOf } from './server-address.ts';
import { startTls } from './tls.ts';

const socks = lazyModule<typeof Socks>('socks');

/** Opens a connection through a proxy. The proxy resolves the host name. */
export async function tunnel(proxy: URL, target: ServerAddress, signal: AbortSignal): Promise<Socket> {
  let socket: Socket | undefined;
  try {
    socket = await connectTcp(serverAddressOf(proxy), signal);
    if (isSecure(proxy)) socket = await startTls(socket, { host: serverAddressOf(proxy).host }, signal);
    const ask = proxy.protocol.startsWith('socks') ? askSocksProxy : askHttpProxy;
    await unlessAborted(signal, ask(socket, proxy, target));
    return socket;
  } catch (error) {
    socket?.destroy();
    // The original error is not attached as `cause`, because errors from the `socks` package contain the password.
    throw new Error(`cannot connect through the proxy ${proxy.host}: ${messageOf(error)}`);
  }
}

/** The header that logs in to an HTTP proxy, if its address has a login. */
export function proxyLogin({ username, password }: URL): Record<string, string> {
  const login = Buffer.from(`${decodeUserinfo(username)}:${decodeUserinfo(password)}`);
  return username || password ? { 'proxy-authorization': `Basic ${login.toString('base64')}` } : {};
}

async function askHttpProxy(socket: Socket, proxy: URL, { host, port }: ServerAddress): Promise<void> {
  const path = `${isIPv6(host) ? `[${host}]` : host}:${port}`;
  const headers = { host: path, connection: 'keep-alive', ...proxyLogin(proxy) };
  const asking = request({ method: 'CONNECT', path, headers, createConnection: () => socket }).end();
  const [{ statusCode = 0, statusMessage }] = (await once(asking, 'connect')) as [IncomingMessage];
  if (statusCode >= 300) throw new Error(`it answered ${statusCode} ${statusMessage}`);
}

async function askSocksProxy(socket: Socket, proxy: URL, destination: ServerAddress): Promise<void> {
  const login = { userId: decodeUserinfo(proxy.username), password: decodeUserinfo(proxy.password) };
  await socks().SocksClient.createConnection({
    command: 'connect',
    proxy: { type: 5, ...serverAddressOf(proxy), ...login },
    destination,
    existing_socket: socket,
  });
}
