import { type HttpClient, HttpError, type HttpResponse, isRecord, stringifyJson } from 'busybird';

export interface ApiRequest {
  url: string;
  method: string;
  /** A text is sent as it is, and anything else as JSON. */
  body?: unknown;
  /** True if the JSON is in a web page. */
  isForPage?: boolean;
}

const MAX_REDIRECTS = 10;
/** Redirects that say where the result is, which is then fetched with a GET. */
const SEE_OTHER = [302, 303];
/**
 * Redirects after which the same request is repeated at the new URL. Browsers drop the body on a 301, but that would
 * change the query.
 */
const MOVED = [301, 307, 308];
const FORM = /^[^\s=&]+=[^\s&]*(?:&[^\s=&]+=[^\s&]*)*\s*$/;
/** Shorter values of the body are not redacted from errors, as they would match ordinary words. */
const SHORTEST_SECRET = 5;

export function isPlainGet({ method, body }: ApiRequest): boolean {
  return method === 'GET' && body === undefined;
}

export function ask(http: HttpClient, request: ApiRequest): Promise<HttpResponse> {
  return isPlainGet(request)
    ? http.get(request.url, { headers: headersOf(request) })
    : send(http, request, MAX_REDIRECTS);
}

/**
 * Only a plain GET is conditional. With other methods, validators are preconditions, and the server would answer 412.
 */
export function askIfChanged(http: HttpClient, request: ApiRequest): Promise<HttpResponse | undefined> {
  return isPlainGet(request) ? http.getIfChanged(request.url, { headers: headersOf(request) }) : ask(http, request);
}

/**
 * Returns the same request for a URL that the server has named. A body may hold secrets, so this throws rather than
 * send anything but a plain GET to another server.
 */
export function redirected(request: ApiRequest, target: URL): ApiRequest {
  const from = new URL(request.url);
  const isUpgrade = target.protocol === 'https:' && target.host === from.host;
  if (isPlainGet(request) || target.origin === from.origin || isUpgrade) return { ...request, url: target.href };
  throw new Error(`the answer leads to ${target.origin}, but a ${request.method} is sent only to the server of "url"`);
}

/** Redacts the body's values from an error message. A server may quote the request, and any value may be a secret. */
export function withoutBody(message: string, body: unknown): string {
  return textsIn(body)
    .filter(({ length }) => length >= SHORTEST_SECRET)
    .sort((a, b) => b.length - a.length)
    .reduce((clean, text) => redact(text, clean), message);
}

/**
 * Redacts one value. A long message has been truncated, so the start of the value may also stand just before the
 * ellipsis.
 */
function redact(value: string, message: string): string {
  const clean = message.replaceAll(value, '[secret]');
  const cut = clean.lastIndexOf('…');
  for (let start = 0; start <= cut - SHORTEST_SECRET; start++) {
    if (value.startsWith(clean.slice(start, cut))) return `${clean.slice(0, start)}[secret]${clean.slice(cut)}`;
  }
  return clean;
}

async function send(http: HttpClient, request: ApiRequest, redirectsLeft: number): Promise<HttpResponse> {
  const { url, method, body } = request;
  const text = typeof body === 'string' || body === undefined ? body : stringifyJson(body);
  const headers = { ...headersOf(request), ...(text !== undefined && { 'content-type': contentTypeOf(text) }) };
  try {
    return await http.send(url, { method, headers, body: text });
  } catch (error) {
    if (!(error instanceof HttpError)) throw error;
    const { location } = error.response.headers;
    const target = location && URL.parse(location, url);
    if (target && SEE_OTHER.includes(error.status))
      return http.get(target.href, { headers: headersOf(request), referrer: url });
    if (!target || !MOVED.includes(error.status)) throw error;
    if (redirectsLeft === 0) throw new Error(`gave up after ${MAX_REDIRECTS} redirects`);
    return send(http, redirected(request, target), redirectsLeft - 1);
  }
}

function headersOf({ isForPage }: ApiRequest): Record<string, string> {
  return { accept: `${isForPage ? 'text/html' : 'application/json'}, */*;q=0.8` };
}

function contentTypeOf(text: string): string {
  if (asJson(text)) return 'application/json';
  return FORM.test(text) ? 'application/x-www-form-urlencoded' : 'text/plain; charset=utf-8';
}

function textsIn(value: unknown): string[] {
  if (Array.isArray(value) || isRecord(value)) return Object.values(value).flatMap(textsIn);
  if (typeof value !== 'string') return [];
  return [value, ...(FORM.test(value) ? new URLSearchParams(value.trim()).values() : []), ...textsIn(asJson(value))];
}

function asJson(text: string): unknown {
  try {
    return /^\s*[{[]/.test(text) ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}
