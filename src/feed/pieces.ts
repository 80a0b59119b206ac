import type { Status } from '../status/status.ts';

/** In bytes. Up to here even a hostile document is read in a moment. A larger one is read by a thread, in pieces. */
export const LARGE = 250_000;
/** In characters. */
const PIECE_SIZE = 500_000;
/** What copying an entry costs besides its text and content, in characters. */
const ENTRY_SIZE = 1000;

/** Splits entries into at least one list, each of which is copied between threads in a moment. */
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
