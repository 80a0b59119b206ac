import type { LookupFunction, Socket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import type { ProxyRules } from './proxies.ts';
import { connectTcp } from './race.ts';
import { isSecure, serverAddressOf } from './server-address.ts';
import { startTls } from './tls.ts';
import { tunnel } from './tunnel.ts';

export interface ConnectorOptions {
  proxyFor?: ProxyRules;
  tls?: ConnectionOptions;
  /** The DNS lookup for direct connections. It does not apply to a proxy, whose address the user chose. */
  lookup?: LookupFunction;
  /** When this aborts, every connection that the Connector has opened is destroyed. */
  closed: AbortSignal;
}

const KEEP_ALIVE = 60_000;
const MAX_SESSIONS = 100;

/** Opens connections to web addresses: directly or through a proxy, and with TLS where the scheme asks for it. */
export class Connector {
  /**
   * TLS sessions to resume, by host, with the most recent last. A resumed session is not verified again, so it must
   * never be shared with a Connector that has different `tls` options.
   */
  readonly #sessions = new Map<string, Buffer>();

  constructor(private readonly options: ConnectorOptions) {}

  /** Opens a connection. `signal` aborts the attempt, but does not close the connection once it is open. */
  async open(url: URL, signal: AbortSignal, handshake: ConnectionOptions = {}): Promise<Socket> {
    const { proxyFor, lookup, tls, closed } = this.options;
    const target = serverAddressOf(url);
    const proxy = proxyFor?.(url);
    const socket = await (proxy ? tunnel(proxy, target, signal) : connectTcp(target, signal, lookup));
    const destroy = (): unknown => socket.destroy();
    closed.addEventListener('abort', destroy);
    socket.setKeepAlive(true, KEEP_ALIVE).once('close', () => closed.removeEventListener('abort', destroy));
    if (!isSecure(url)) return socket;

    const key = `${url.host} ${handshake.servername ?? ''}`;
    const session = this.#sessions.get(key);
    this.#sessions.delete(key);
    const options = { ALPNProtocols: ['http/1.1'], ...tls, ...handshake, host: target.host, session };
    return startTls(socket, options, signal, (next) => this.#keep(key, next));
  }

  #keep(key: string, session: Buffer): void {
    const [oldest = key] = this.#sessions.set(key, session).keys();
    if (this.#sessions.size > MAX_SESSIONS) this.#sessions.delete(oldest);
  }
}
