import type { Status } from '../status/status.ts';

/**
 * The size in bytes above which a document is parsed in a worker thread and sent back in pieces. Up to this size, even
 * a hostile document is parsed quickly.
 */
export const LARGE = 250_000;
/** The size of one piece, in characters. */
const PIECE_SIZE = 500_000;
/** The estimated cost of copying an entry, apart from its text and content, in characters. */
const ENTRY_SIZE = 1000;

/** Splits entries into lists that are each small enough to copy quickly between threads. Yields at least one list. */
export function* inPieces<T>(entries: T[], statusIn: (entry: T) => Status | undefined): Generator<T[]> {
  let piece: T[] = [];
  let size = 0;
  for (const entry of entries) {
    const status = statusIn(entry);
    piece.push(entry);
    size += ENTRY_SIZE + (status?.text?.length ?? 0) + (status?.content_html?.length ?? 0);
    if (size < PIECE_SIZE) continue;
    yield piece;
    piece = [];
    size = 0;
  }
  yield piece;
}
