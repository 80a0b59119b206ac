import { BadInputError, describe } from '../status/errors.ts';
import type { StoredStatus } from '../status/status.ts';
import type { StatusStorage } from '../storage/contract.ts';
import { walkArrivals } from '../storage/walk.ts';
import { matcherFor } from '../text/search.ts';

const LONGEST_QUERY = 1000;

export interface SearchArgs {
  /** Words that must all occur in text, content, author or tags, whatever their case or accents. */
  query: string;
  /** Default: all. */
  timelines?: readonly string[];
  /** Default 20. */
  count?: number;
  /** From the page before. */
  cursor?: string;
  /** Ends a search that nobody waits for any more. */
  signal?: AbortSignal;
}

export interface SearchPage {
  /** The latest arrival first. */
  results: { timeline: string; status: StoredStatus }[];
  /** Gives the next page, or is null on the last. */
  cursor: string | null;
}

/** Reads the arrival log backwards. There is no index to keep up, and a hit among recent statuses is found at once. */
export async function search(storage: StatusStorage, args: SearchArgs): Promise<SearchPage> {
  const { query, timelines, count = 20, cursor, signal } = args;
  if (query.trim() === '') throw new BadInputError('the search needs a word to look for');
  if (query.length > LONGEST_QUERY) {
    throw new BadInputError(`the search is longer than the limit of ${LONGEST_QUERY} characters`);
  }
  if (cursor && !/^\d{1,15}$/.test(cursor)) throw new BadInputError(`${describe(cursor)} is not a cursor of a search`);

  const matches = matcherFor(query);
  const results: SearchPage['results'] = [];
  const range = { timelines, before: cursor ? Number(cursor) : undefined, newestFirst: true };
  for await (const { number, timeline, status } of walkArrivals(storage, range)) {
    if (signal?.aborted) break;
    if (!matches(status)) continue;
    if (results.length === count) return { results, cursor: `${number + 1}` };
    results.push({ timeline, status });
  }
  return { results, cursor: null };
}
