import { factsOf, type ListedEntry } from './facts.ts';
import type { Feed, ParseOptions } from './parse.ts';
import { parseFeedAsync } from './parse-async.ts';

/**
 * An RSS, Atom or JSON Feed document, which a poll may give in place of statuses. That is faster than parsing it in the
 * plugin, as the runtime reads only the entries that have changed.
 */
export interface FeedDocument extends Omit<ParseOptions, 'now'> {
  document: Uint8Array;
  /** Added to each of its statuses. */
  tags?: string[];
}

export interface ReadOptions {
  /** The digests of the bytes of the entries that need not be read. */
  known: ReadonlySet<string>;
  now: number;
  signal: AbortSignal;
}

/** An entry that is `known` is given as the digest of its bytes. */
export async function readDocument(
  { document, tags = [], ...options }: FeedDocument,
  { now, signal }: ReadOptions,
): Promise<Omit<Feed, 'statuses'> & { entries: (ListedEntry | string)[] }> {
  const { statuses, ...head } = await parseFeedAsync(document, { ...options, now, signal });
  const entries = statuses.map((status) => ({ status, facts: factsOf(status) }));
  if (tags.length > 0) for (const status of statuses) status.tags = [...new Set([...(status.tags ?? []), ...tags])];
  return { ...head, entries };
}
