import { toUrl } from './address.ts';
import { Cookies } from './cookies.ts';
import { isPrivateHost } from './guard.ts';
import type { HttpResponse } from './response.ts';
import type { Exchange } from './transport.ts';

/** The first address of a fetch, and the headers that each hop may carry. */
export interface FetchRoute {
  /** The address that was asked for. */
  first: URL;
  /** The remembered target of a redirect from `first`. It is requested in place of `first`. */
  movedTo?: string;
  /** Headers for the origin of `first` only. */
  own: Record<string, string>;
  /** Headers for another origin, sent on any hop that goes there. */
  lent?: { origin: string; headers: Record<string, string> };
  /** Headers for every step. */
  shared: Record<string, string>;
  reach?: 'public' | 'any';
  referrer?: string;
}

/** The end of a fetch. */
export interface FetchResult {
  response: HttpResponse;
  /** Where the next fetch of the address may begin. */
  movedTo?: string;
}

type RedirectHop = Pick<Exchange, 'url' | 'headers' | 'publicOnly'>;

const MAX_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];
const PERMANENT_REDIRECTS = [301, 308];

/**
 * Repeats the request until the response is not a redirect. Only the hop limit ends a loop, since a new cookie may
 * change an address's response.
 */
export async function followRedirects(
  route: FetchRoute,
  ask: (step: RedirectHop) => Promise<HttpResponse>,
): Promise<FetchResult> {
  const { first, own, lent, shared, reach } = route;
  const cookies = new Cookies();
  let { movedTo } = route;
  let url = movedTo ? toUrl(movedTo) : first;
  let previous = route.referrer ? toUrl(route.referrer) : first;
  let publicOnly = reach === 'public';
  let permanent = true;

  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    publicOnly ||= reach !== 'any' && url.hostname !== previous.hostname && !(await isPrivateHost(previous));
    previous = url;
    const given = url.origin === first.origin ? { ...own, ...shared } : shared;
    const headers = cookies.addTo(url.origin === lent?.origin ? { ...lent.headers, ...given } : given, url);
    const response = await ask({ url, headers, publicOnly });
    const { location } = response.headers;
    // If cookies were needed, do not remember the redirect: going straight to its target would skip the hop that sets
    // them.
    if (!REDIRECTS.includes(response.status) || !location)
      return { response, movedTo: cookies.wereSent ? undefined : movedTo };
    cookies.keep(response);
    // Header values arrive as Latin-1, but servers write addresses in UTF-8.
    url = toUrl(Buffer.from(location, 'latin1').toString(), url);
    permanent &&= PERMANENT_REDIRECTS.includes(response.status);
    if (permanent) movedTo = url.href === first.href ? undefined : url.href;
  }
  throw new Error(`gave up after ${MAX_REDIRECTS} redirects`);
}
