import { BadInputError } from '../status/errors.ts';

/** How deep XML elements, or JSON lists and objects, may be nested. */
export const MAX_DEPTH = 256;
export const MAX_TAGS = 2_000_000;
export const MAX_ATTRIBUTES = 1000;
export const MAX_ENTRIES = 100_000;
const MAX_BASE_LENGTH = 300;

/** Refuses a document when a count is over its limit. `what` is the plural of the thing counted. */
export function checkLimit(count: number, limit: number, what: string): void {
  if (count > limit) throw new BadInputError(`the document is over the limit of ${limit} ${what}`);
}

/** The URL, if it is short enough to be copied into every relative link of a feed. */
export function asBase(url: string | undefined): string | undefined {
  return url && url.length <= MAX_BASE_LENGTH ? url : undefined;
}
