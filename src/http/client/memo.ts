import type { FetchResult } from './redirects.ts';
import type { HttpResponse } from './response.ts';

/** What is remembered of an address between polls. */
export interface Memo {
  etag?: string;
  lastModified?: string;
  movedTo?: string;
  /** The media type that `movedTo` answered with. */
  type?: string;
  /** When the address was last fetched without validators or a remembered redirect. */
  since: number;
  /** How many requests have relied on this memo since then, counted up to `LEAST_USES`. */
  uses?: number;
}

/** A memo that is in use is rewritten long before it expires. */
export const KEEP_MEMO_FOR = 400 * 24 * 3_600_000;
/** Some servers answer 304 for ever, and some "permanent" redirects are mistakes. */
const TRUST_MEMO_FOR = 24 * 3_600_000;
/** Without this, a feed that is polled daily would never get a conditional request. */
const LEAST_USES = 3;

export function isTrusted({ since, uses = 0 }: Memo, now: number): boolean {
  return uses < LEAST_USES || Math.abs(now - since) < TRUST_MEMO_FOR;
}

/** The headers that make a request conditional. */
export function conditionsOf(memo: Memo | undefined): Record<string, string> {
  return {
    ...(memo?.etag && { 'if-none-match': memo.etag }),
    ...(memo?.lastModified && { 'if-modified-since': memo.lastModified }),
  };
}

/** Whether an answer shows that what moved is still at `movedTo`. A parked domain answers 200, but with another type. */
export function isStillThere(memo: Memo, response: HttpResponse): boolean {
  const { status, headers } = response;
  // The original address would most likely redirect to this server again, which has just asked for a pause.
  if (status === 429 || (status === 503 && headers['retry-after'])) return true;
  return status === 304 || (status < 300 && (memo.type === undefined || memo.type === typeOf(response)));
}

/** What to remember after a success or a 304. `used` is the memo that the request relied on. */
export function memoAfter({ response, movedTo }: FetchResult, used: Memo | undefined, now: number): Memo {
  const unchanged = response.status === 304 ? used : undefined;
  return {
    etag: response.headers.etag ?? unchanged?.etag,
    lastModified: response.headers['last-modified'] ?? unchanged?.lastModified,
    movedTo,
    type: movedTo && (unchanged ? unchanged.type : typeOf(response)),
    since: used?.since ?? now,
    uses: used ? Math.min((used.uses ?? 0) + 1, LEAST_USES) : 0,
  };
}

function typeOf({ headers }: HttpResponse): string {
  return headers['content-type']?.split(';')[0]?.trim().toLowerCase() ?? '';
}
