import type { Socket } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import type { ConnectionOptions } from 'node:tls';
import type { errors } from 'undici';
import { proxyRulesIn } from '../../network/proxies.ts';
import { isSecure } from '../../network/server-address.ts';
import { explainHangUp, explainTlsError } from '../../network/tls-errors.ts';
import { extend } from '../../status/copy.ts';
import { Limiter } from '../../system/limiter.ts';
import { sharedController, unlessAborted } from '../../system/signals.ts';
import { VERSION } from '../../system/version.ts';
import { contentOf } from './answer.ts';
import { isPrivateHost, publicLookup, refusal } from './guard.ts';
import { Pool, type PoolRequest } from './pool.ts';
import { HttpResponse } from './response.ts';

export interface HttpLimits {
  max_requests: number;
  max_requests_per_host: number;
}

/** One request, with its headers and limits already resolved. */
export interface Exchange extends PoolRequest {
  publicOnly: boolean;
  /** Requests that give the same object share their connections. */
  tls?: ConnectionOptions;
}

export const USER_AGENT = `busybird/${VERSION}`;
const DEFAULT_HEADERS = { 'user-agent': USER_AGENT, 'accept-encoding': 'gzip, deflate, br' };
const ANSWERS_PER_SLICE = 8;
const USUAL_TLS: ConnectionOptions = {};

/** The connections that all components share, and the limits on how many requests are in flight. */
export class Transport {
  readonly limiter: Limiter;
  /** The pools, by TLS options and by `publicOnly`, so that a connection is never reused for a stricter request. */
  readonly #pools = new WeakMap<ConnectionOptions, Map<boolean, Pool>>();
  readonly #proxyFor = proxyRulesIn(process.env);
  readonly #closing = sharedController();
  /** Responses are handed on through this queue, in the order of their arrival. */
  readonly #queue = new Limiter(1, 1);
  #answers = 0;

  constructor(limits: HttpLimits) {
    this.limiter = new Limiter(limits.max_requests, limits.max_requests_per_host);
  }

  async exchange({ publicOnly, tls, ...request }: Exchange): Promise<HttpResponse> {
    const { url, headers, maxSize, signal } = request;
    // A literal address is never looked up, and a proxy does its own look-up.
    if (publicOnly && (await unlessAborted(signal, isPrivateHost(url)))) throw refusal(url.hostname);
    signal.throwIfAborted();
    const answer = await this.#poolFor(publicOnly, tls)
      .send({ ...request, headers: extend(DEFAULT_HEADERS, headers) })
      .catch((error: unknown) => Promise.reject(explained(error, url)));
    const content = await contentOf(answer, maxSize).catch((error: unknown) => {
      // A redirect or a refusal says what matters in its headers, whatever became of its body.
      if (answer.status < 300) throw error;
      return Buffer.alloc(0);
    });
    await this.#waitForSlice();
    return new HttpResponse(url.href, answer.status, answer.headers, content, answer.cookies);
  }

  /** A connection of the caller's own, opened as that of a request would be. */
  connect(url: URL, signal: AbortSignal, tls?: ConnectionOptions): Promise<Socket> {
    return this.#poolFor(false, tls)
      .connector.open(url, signal)
      .catch((error: unknown) => Promise.reject(explained(error, url)));
  }

  async close(): Promise<void> {
    this.#closing.abort(new Error('the router has stopped'));
  }

  #poolFor(publicOnly: boolean, tls = USUAL_TLS): Pool {
    const pools = this.#pools.get(tls) ?? new Map<boolean, Pool>();
    const lookup = publicOnly ? publicLookup : undefined;
    const pool =
      pools.get(publicOnly) ?? new Pool({ tls, lookup, proxyFor: this.#proxyFor, closed: this.#closing.signal });
    this.#pools.set(tls, pools.set(publicOnly, pool));
    return pool;
  }

  /** Responses come in bursts and are slow to parse, so only a few are handed on in each time slice. */
  #waitForSlice(): Promise<void> {
    return this.#queue.run('', async () => {
      if (++this.#answers % ANSWERS_PER_SLICE === 0) await setImmediate();
    });
  }
}

function explained(error: unknown, url: URL): unknown {
  const isHangUp = isSecure(url) && (error as errors.SocketError).socket?.bytesRead === 0;
  return isHangUp ? explainHangUp(error as Error) : explainTlsError(error);
}
