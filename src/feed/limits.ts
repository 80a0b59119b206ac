import { BadInputError } from '../status/errors.ts';

/** How deep XML elements, or JSON lists and objects, may be nested. */
export const MAX_DEPTH = 256;
export const MAX_TAGS = 2_000_000;
export const MAX_ATTRIBUTES = 1000;
export const MAX_ENTRIES = 100_000;
const MAX_BASE_LENGTH = 300;

/** Throws a `BadInputError` if `count` is over `limit`. `what` is the plural name of the thing counted. */
export function checkLimit(count: number, limit: number, what: string): void {
  if (count > limit) throw new BadInputError(`the document is over the limit of ${limit} ${what}`);
}

/** Returns the URL if it is short enough to be a base URL, which is copied into every relative link of a feed. */
export function asBase(url: string | undefined): string | undefined {
  return url && url.length <= MAX_BASE_LENGTH ? url : undefined;
}
