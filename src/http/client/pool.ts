import type { TLSSocket } from 'node:tls';
import type * as Undici from 'undici';
import type { Dispatcher } from 'undici';
import { Connector, type ConnectorOptions } from '../../network/connector.ts';
import { withDeadline } from '../../network/deadline.ts';
import { isSecure } from '../../network/server-address.ts';
import { proxyLogin } from '../../network/tunnel.ts';
import { systemClock } from '../../system/clock.ts';
import { lazyModule } from '../../system/lazy.ts';
import { type RawResponse, receive } from './answer.ts';
import { MAX_HEAD_SIZE } from './head-reader.ts';
import { http2Dispatcher, mayNeedHttp2 } from './http2.ts';

export interface PoolRequest {
  url: URL;
  method: string;
  headers: Record<string, string>;
  body?: string | Uint8Array;
  maxSize: number;
  signal: AbortSignal;
}

/** A connection attempt can outlive the request that started it, so it has a timeout of its own. */
const CONNECT_TIMEOUT = 60_000;
const PROXY_LOGIN_REQUIRED = 407;
const VERSION_NOT_SUPPORTED = 505;

/** The package's index loads fetch, caches and mocks as well, which takes five times as long. */
const agent = lazyModule<typeof Undici.Agent>('undici/lib/dispatcher/agent.js');

/** A connection pool. All its connections were opened with the same options, so any request in it can reuse them. */
export class Pool {
  readonly connector: Connector;
  #toServers: Dispatcher | undefined;
  #toProxy: Dispatcher | undefined;

  constructor(private readonly options: ConnectorOptions) {
    this.connector = new Connector(options);
  }

  /** Uses HTTP/1.1, and HTTP/2 only for a server that refuses that. */
  async send(request: PoolRequest): Promise<RawResponse> {
    const { url, method, maxSize, signal } = request;
    const proxy = isSecure(url) ? undefined : this.options.proxyFor?.(url);
    if (proxy?.protocol === 'http:') return this.#forward(request, proxy);
    this.#toServers ??= createAgent(this.connector, this.options.closed);
    const first = receive(this.#toServers, toDispatch(request), maxSize, signal);
    if (!isSecure(url)) return first;
    const isRefused = await first.then(
      ({ status }) => status === VERSION_NOT_SUPPORTED,
      (error: unknown) => !signal.aborted && mayNeedHttp2(error, method),
    );
    return (isRefused && (await this.#sendOverHttp2(request))) || first;
  }

  /** Many proxies tunnel only to port 443, so plain HTTP is handed to them to send on. */
  async #forward(request: PoolRequest, proxy: URL): Promise<RawResponse> {
    const { url, maxSize, signal } = request;
    const { closed } = this.options;
    this.#toProxy ??= createAgent(new Connector({ closed }), closed);
    const direct = toDispatch(request);
    const headers = { host: url.host, ...proxyLogin(proxy), ...request.headers };
    const forwarded = { ...direct, origin: proxy.origin, path: url.origin + direct.path, headers };
    const answer = await receive(this.#toProxy, forwarded, maxSize, signal);
    if (answer.status === PROXY_LOGIN_REQUIRED) throw new Error(`the proxy ${proxy.host} wants a valid login (407)`);
    return answer;
  }

  /** Gives undefined if the server does not speak HTTP/2. */
  async #sendOverHttp2(request: PoolRequest): Promise<RawResponse | undefined> {
    const { url, maxSize, signal } = request;
    const socket = await this.connector.open(url, signal, { ALPNProtocols: ['h2', 'http/1.1'] });
    try {
      if ((socket as TLSSocket).alpnProtocol !== 'h2') return undefined;
      return await receive(http2Dispatcher(socket), toDispatch(request), maxSize, signal);
    } finally {
      socket.destroy();
    }
  }
}

function toDispatch({ url, method, headers, body }: PoolRequest): Dispatcher.DispatchOptions {
  return { origin: url.origin, path: url.pathname + url.search, method, headers, body };
}

function createAgent(connector: Connector, closed: AbortSignal): Dispatcher {
  const connect: Undici.buildConnector.connector = ({ protocol, host, servername }, done) => {
    withDeadline({ clock: systemClock, signal: closed }, CONNECT_TIMEOUT, (signal) =>
      connector.open(new URL(`${protocol}//${host}`), signal, { servername: servername ?? undefined }),
    ).then(
      (socket) => done(null, socket),
      (error: Error) => done(error, null),
    );
  };
  // The caller's one timeout covers the whole request.
  return new (agent())({ headersTimeout: 0, bodyTimeout: 0, maxHeaderSize: MAX_HEAD_SIZE, connect });
}
