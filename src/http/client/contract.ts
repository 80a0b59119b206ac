/** The HTTP client as a plugin sees it. */
import type { Socket } from 'node:net';
import type { Auth } from './auth.ts';
import type { HttpResponse } from './response.ts';

export interface GetOptions {
  headers?: Record<string, string>;
  /** For the whole request, redirects and body included, in milliseconds. */
  timeout?: number;
  /** In bytes, after decompression. */
  maxSize?: number;
  signal?: AbortSignal;
  /**
   * `public` refuses loopback, private and link-local addresses: use it for one that a stranger wrote. `any` refuses
   * none. By default they are refused once a public site has redirected.
   */
  reach?: 'public' | 'any';
  /** The page that named this address. It counts as having redirected here. */
  referrer?: string;
  /** A program and its arguments, which prints the page in place of a request. The argument `{url}` is the address. */
  command?: readonly string[];
}

export interface SendOptions extends Omit<GetOptions, 'command'> {
  /** Default POST. */
  method?: string;
  body?: string | Uint8Array;
  /** Sent as the body, with its content type. */
  json?: unknown;
}

/** The shared HTTP client. Each method rejects with an `HttpError` unless the answer is a success. */
export interface HttpClient {
  /** Waits for a slot under the limits on requests in flight, and follows redirects. */
  get(url: string, options?: GetOptions): Promise<HttpResponse>;
  /** A conditional `get`, which gives undefined if nothing has changed since the last poll that was stored. */
  getIfChanged(url: string, options?: GetOptions): Promise<HttpResponse | undefined>;
  /** Sends at once, and follows no redirect. */
  send(url: string, options?: SendOptions): Promise<HttpResponse>;
  /** A client that sends these credentials with each request. Call it in `create`, so that `busybird login` finds them. */
  withAuth(auth: Auth | undefined): HttpClient;
  /**
   * For a plugin that makes its own connection: calls `connect` with the access token of `auth.oauth2`, or with undefined
   * if there is no such key. If `isRefusal` says that the server did not take the token, it is called again with a new one.
   */
  withToken<T>(connect: (token: string | undefined) => Promise<T>, isRefusal: (error: unknown) => boolean): Promise<T>;
  /** The config's `headers` and `auth` for an address, for such a plugin. An OAuth token is not among them. */
  headersFor(url: string): Record<string, string>;
  /** Opens such a connection to an http, https, ws or wss address, with the proxy and the config's `tls`. */
  connect(url: string): Promise<Socket>;
}
