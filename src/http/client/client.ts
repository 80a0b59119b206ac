import type { Socket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { withDeadline } from '../../network/deadline.ts';
import type { OAuth2Settings } from '../../network/oauth2-option.ts';
import { extend } from '../../status/copy.ts';
import { messageOf } from '../../status/errors.ts';
import { stringifyJson } from '../../status/json.ts';
import type { State } from '../../storage/state.ts';
import { type Clock, TimeoutError } from '../../system/clock.ts';
import { digest } from '../../system/digest.ts';
import { toUrl } from './address.ts';
import { type Auth, bearerAuth, type TokenSource } from './auth.ts';
import { fetchByCommand } from './command-fetch.ts';
import type { GetOptions, HttpClient, SendOptions } from './contract.ts';
import { type ClientCredentials, isAtHome, requestHeaders } from './headers.ts';
import { type HostPauses, PausedError } from './host-pauses.ts';
import { conditionsOf, isStillThere, isTrusted, KEEP_MEMO_FOR, type Memo, memoAfter } from './memo.ts';
import { type FetchResult, type FetchRoute, followRedirects } from './redirects.ts';
import { HttpError, type HttpResponse } from './response.ts';
import { type Exchange, type Transport, USER_AGENT } from './transport.ts';

/** What the runtime fixes for all requests of one component. */
export interface Binding extends ClientCredentials {
  state: State;
  clock: Clock;
  signal: AbortSignal;
  timeout?: number;
  maxSize?: number;
  reach?: 'any';
  tls?: ConnectionOptions;
  /** If set, a 429 pauses its host, and no request goes to a host that is paused. */
  pauses?: HostPauses;
  /** Makes the source of tokens for `auth.oauth2`. */
  tokensFor?(settings: OAuth2Settings, binding: Binding): TokenSource;
  /** Another client whose credentials a `get` also sends, but only to that client's `home`. */
  lender?: Client;
  /** Where a request's `command` runs. */
  folder?: string;
  /** Makes `getIfChanged` a plain `get`, where validators cannot be saved together with the statuses. */
  unconditional?: boolean;
  /** Makes `getIfChanged` ask for everything, and keep the validators that it gets. */
  afresh?: boolean;
  /** Whether the last poll failed. `getIfChanged` then relies on no remembered redirect, which may be the cause. */
  isFailing?: boolean;
}

const DEFAULT_TIMEOUT = 30_000;
const DEFAULT_MAX_SIZE = 20_000_000;

/** The `HttpClient` of one component, which makes its requests through the shared `Transport`. */
export class Client implements HttpClient {
  /** The last `max-age` that a server gave, in milliseconds. */
  maxAge: number | undefined;
  readonly #tokens: TokenSource | undefined;

  constructor(
    private readonly transport: Transport,
    private binding: Binding,
  ) {
    this.#tokens = binding.auth?.oauth2 && binding.tokensFor?.(binding.auth.oauth2, binding);
  }

  withAuth(auth: Auth | undefined): Client {
    return auth ? new Client(this.transport, { ...this.binding, auth }) : this;
  }

  borrowingFrom(lender: Client | undefined): Client {
    return lender ? new Client(this.transport, { ...this.binding, lender }) : this;
  }

  withToken<T>(connect: (token: string | undefined) => Promise<T>, isRefusal: (error: unknown) => boolean): Promise<T> {
    return this.#tokens ? this.#tokens.use(connect, isRefusal) : connect(undefined);
  }

  /** Changes the binding, for settings that the runtime learns only after the component is created. */
  amend(changes: Partial<Binding>): void {
    this.binding = { ...this.binding, ...changes };
  }

  async get(url: string, options: GetOptions = {}): Promise<HttpResponse> {
    return this.#success((await this.#follow(url, options)).response);
  }

  async getIfChanged(url: string, options: GetOptions = {}): Promise<HttpResponse | undefined> {
    const { state, clock, unconditional, afresh, isFailing } = this.binding;
    if (unconditional || options.command) return this.get(url, options);
    const key = `http ${digest(url)}`;
    const now = clock.now();
    const stored = await state.get<Memo>(key);
    const memo = stored && !afresh && !(isFailing && stored.movedTo) && isTrusted(stored, now) ? stored : undefined;
    const recalled = memo && (await this.#recall(url, options, memo));
    const arrival = recalled ?? (await this.#follow(url, options));
    const changed = arrival.response.status === 304 ? undefined : this.#success(arrival.response);
    const next = memoAfter(arrival, recalled && memo, now);
    if (stringifyJson(next) !== stringifyJson(stored)) await state.set(key, next, { ttl: KEEP_MEMO_FOR });
    return changed;
  }

  async send(address: string, { method = 'POST', json, body, ...options }: SendOptions = {}): Promise<HttpResponse> {
    const url = toUrl(address);
    const type = json === undefined ? undefined : { 'content-type': 'application/json' };
    const request = {
      url,
      method,
      publicOnly: options.reach === 'public',
      body: json === undefined ? body : stringifyJson(json),
    };
    return this.#authorized(url, options, async (headers) =>
      this.#success(await this.#exchange({ ...request, headers: { ...type, ...headers } }, options, 0)),
    );
  }

  headersFor(url: string): Record<string, string> {
    return { 'user-agent': USER_AGENT, ...requestHeaders(new URL(url), this.binding) };
  }

  async connect(url: string): Promise<Socket> {
    const { timeout = DEFAULT_TIMEOUT, tls } = this.binding;
    return withDeadline(this.binding, timeout, (signal) => this.transport.connect(new URL(url), signal, tls));
  }

  /** A fetch that relies on a memo. It gives undefined if the remembered redirect no longer leads anywhere. */
  async #recall(address: string, options: GetOptions, memo: Memo): Promise<FetchResult | undefined> {
    if (!memo.movedTo) return this.#follow(address, options, memo);
    const arrival = await this.#follow(address, options, memo).catch((error: unknown) =>
      error instanceof PausedError ? Promise.reject(error) : undefined,
    );
    return arrival && isStillThere(memo, arrival.response) ? arrival : undefined;
  }

  async #follow(address: string, options: GetOptions, memo?: Memo): Promise<FetchResult> {
    const first = toUrl(address);
    if (options.command) return this.#followWith({ first, own: {} }, options);
    return this.#authorized(first, options, (own) =>
      this.#withLoan(async (lent) => {
        const arrival = await this.#followWith({ first, own, lent }, options, memo);
        if (arrival.response.status === 401) throw new HttpError(arrival.response, this.binding.clock.now());
        return arrival;
      }),
    );
  }

  /** Makes a request with the credentials of the lender, if there is one. */
  #withLoan<T>(ask: (lent?: FetchRoute['lent']) => Promise<T>): Promise<T> {
    const { lender } = this.binding;
    const home = URL.parse(lender?.binding.home ?? '');
    return lender && home ? lender.#authorized(home, {}, (headers) => ask({ origin: home.origin, headers })) : ask();
  }

  /** Makes a request with the headers for its address. If its OAuth token is refused, it is made again with a new one. */
  #authorized<T>(url: URL, options: GetOptions, ask: (headers: Record<string, string>) => Promise<T>): Promise<T> {
    const headers = requestHeaders(url, this.binding, options.headers);
    if (!this.#tokens || !isAtHome(url, this.binding)) return ask(headers);
    const isRefusal = (error: unknown): boolean =>
      error instanceof HttpError && error.status === 401 && new URL(error.response.url).origin === url.origin;
    return this.#tokens.use((token) => ask({ ...headers, ...bearerAuth(token) }), isRefusal);
  }

  async #followWith(
    { first, own, lent }: Pick<FetchRoute, 'first' | 'own' | 'lent'>,
    options: GetOptions,
    memo?: Memo,
  ): Promise<FetchResult> {
    const shared = {
      ...(own.accept && { accept: own.accept }),
      ...(own['user-agent'] && { 'user-agent': own['user-agent'] }),
      ...conditionsOf(memo),
    };
    const { reach = this.binding.reach, referrer } = options;
    let spent = 0;
    const arrival = await followRedirects(
      { first, movedTo: memo?.movedTo, own, lent, shared, reach, referrer },
      (step) =>
        // Time spent waiting for a slot does not count against the timeout.
        this.transport.limiter.run(step.url.host, async () => {
          const started = this.binding.clock.now();
          const answer = await this.#exchange(extend(step, { method: 'GET' }), options, spent);
          spent += this.binding.clock.now() - started;
          return answer;
        }),
    );
    this.maxAge = maxAgeOf(arrival.response);
    return arrival;
  }

  async #exchange(
    request: Omit<Exchange, 'maxSize' | 'signal'>,
    options: GetOptions,
    spent: number,
  ): Promise<HttpResponse> {
    const { clock, pauses, tls } = this.binding;
    const until = await pauses?.until(request.url.host);
    if (until !== undefined) throw new PausedError(until);
    const timeout = options.timeout ?? this.binding.timeout ?? DEFAULT_TIMEOUT;
    const maxSize = options.maxSize ?? this.binding.maxSize ?? DEFAULT_MAX_SIZE;
    const outer = options.signal ? [this.binding.signal, options.signal] : [this.binding.signal];
    for (const signal of outer) signal.throwIfAborted();

    const controller = new AbortController();
    const stop = (): void => controller.abort(new Error('the request was stopped'));
    const cancel = clock.after(timeout - spent, () => controller.abort(new TimeoutError(timeout)));
    for (const signal of outer) signal.addEventListener('abort', stop);
    try {
      const exchange = extend(request, { maxSize, tls, signal: controller.signal });
      const response = await (options.command
        ? fetchByCommand(options.command, exchange, this.binding)
        : this.transport.exchange(exchange));
      if (response.status === 429)
        await pauses?.pause(request.url.host, new HttpError(response, clock.now()).retryAfter);
      return response;
    } catch (error) {
      throw controller.signal.aborted ? controller.signal.reason : new Error(messageOf(error), { cause: error });
    } finally {
      cancel();
      for (const signal of outer) signal.removeEventListener('abort', stop);
    }
  }

  #success(response: HttpResponse): HttpResponse {
    if (response.status >= 200 && response.status < 300) return response;
    throw new HttpError(response, this.binding.clock.now());
  }
}

function maxAgeOf({ headers: { 'cache-control': caching = '' } }: HttpResponse): number | undefined {
  const seconds = /no-cache|no-store/i.test(caching) ? undefined : /\bmax-age="?(\d+)/i.exec(caching)?.[1];
  return seconds === undefined ? undefined : Number(seconds) * 1000;
}
