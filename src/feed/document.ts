import { unlessAborted } from '../system/signals.ts';
import { SecondCore } from '../system/thread/second-core.ts';
import { Thread } from '../system/thread/thread.ts';
import { factsOf, type ListedEntry, shortDigest } from './facts.ts';
import { type FeedHead, openFeed, type ParseOptions } from './parse.ts';
import { inPieces, LARGE } from './pieces.ts';
import { statusOf } from './status.ts';

/**
 * An RSS, Atom or JSON Feed document, which a poll may give in place of statuses. That is faster than parsing it in the
 * plugin, as the runtime reads only the entries that have changed.
 */
export interface FeedDocument extends Omit<ParseOptions, 'now'> {
  document: Uint8Array;
  /** Tags to add to each status of the document. */
  tags?: string[];
}

export interface ReadOptions {
  /** The `Facts.bytes` digests of entries that were seen before, and so need not be parsed. */
  known: ReadonlySet<string>;
  now: number;
  signal: AbortSignal;
}

/** The entries of a document. An entry that is `known` appears only as its `Facts.bytes` digest. */
export interface DocumentListing extends FeedHead {
  entries: (ListedEntry | string)[];
}

const thread = new Thread(import.meta.url, readInPieces);
const secondCore = new SecondCore(import.meta.url, readInPieces);

/**
 * Parses the entries that are not `known`. A worker thread does the parsing if the document is large, or if many
 * documents are arriving.
 */
export async function readDocument(feed: FeedDocument, { known, now, signal }: ReadOptions): Promise<DocumentListing> {
  const { document } = feed;
  if (document.length > LARGE) return joined(await thread.run([feed, known, now], signal));
  if (!secondCore.isWorthUsing()) return read(feed, known, now);
  // The bytes are copied, because a small Buffer is a view of a larger one, all of which would be sent to the thread.
  const own = { ...feed, document: new Uint8Array(document) };
  return joined(await unlessAborted(signal, secondCore.run([own, known, now])));
}

export function* readInPieces(...args: Parameters<typeof read>): Generator<DocumentListing> {
  const { entries, ...head } = read(...args);
  for (const piece of inPieces(entries, (entry) => (typeof entry === 'string' ? undefined : entry.status)))
    yield { ...head, entries: piece };
}

function joined(pieces: DocumentListing[]): DocumentListing {
  const entries: DocumentListing['entries'] = [];
  return { ...pieces[0], entries: entries.concat(...pieces.map((piece) => piece.entries)) };
}

function read(
  { document, tags = [], ...options }: FeedDocument,
  known: ReadonlySet<string>,
  now: number,
): DocumentListing {
  const { head, entries, origin } = openFeed(document, { ...options, now });
  const listed = entries.map((entry) => {
    const bytes = shortDigest(entry.source());
    if (bytes && known.has(bytes)) return bytes;
    const status = statusOf(entry.read(), origin);
    if (!status) return undefined;
    const facts = factsOf(status);
    facts.bytes = bytes;
    if (tags.length > 0) status.tags = [...new Set([...(status.tags ?? []), ...tags])];
    return { status, facts };
  });
  return { ...head, entries: listed.filter((entry) => entry !== undefined) };
}
