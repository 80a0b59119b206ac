import type { Status } from '../status/status.ts';
import { Thread } from '../system/thread/thread.ts';
import { TimeSlice } from '../system/time-slice.ts';
import { AS_LISTED, type AsListed, type ParsedStatus } from './facts.ts';
import { type Feed, type ParseOptions, parseFeed } from './parse.ts';

/** In bytes. Up to here even a hostile document is read in a moment, and an ordinary one faster than a thread starts. */
const LARGE = 250_000;
/** In characters. */
const PIECE_SIZE = 500_000;
/** What copying a status costs besides its text and content, in characters. */
const STATUS_SIZE = 1000;

interface Piece {
  head: Omit<Feed, 'statuses'>;
  /** A symbol's field is not copied between threads, so each status has that beside it. */
  entries: [ParsedStatus, AsListed | undefined][];
}

const thread = new Thread(import.meta.url, parseInPieces);

/**
 * `parseFeed`, without holding up the process: a large feed is read in another thread, which `signal` ends.
 *
 * @example
 * const { statuses } = await parseFeedAsync(body, { url, signal });
 */
export async function parseFeedAsync(
  bytes: Uint8Array,
  { signal, ...options }: ParseOptions & { signal?: AbortSignal },
): Promise<Feed> {
  if (bytes.length <= LARGE) return parseFeed(bytes, options);
  const pieces = await thread.run([bytes, options], signal);
  const statuses: Status[] = [];
  const slice = new TimeSlice();
  for (const { entries } of pieces) {
    await slice.each(entries, ([status, listed]) => {
      statuses.push(status);
      if (listed) status[AS_LISTED] = listed;
    });
  }
  return { ...pieces[0]?.head, statuses };
}

export function* parseInPieces(bytes: Uint8Array, options: ParseOptions): Generator<Piece> {
  const { statuses, ...head } = parseFeed(bytes, options);
  let entries: Piece['entries'] = [];
  let size = 0;
  for (const status of statuses as ParsedStatus[]) {
    entries.push([status, status[AS_LISTED]]);
    size += STATUS_SIZE + (status.text?.length ?? 0) + (status.content_html?.length ?? 0);
    if (size < PIECE_SIZE) continue;
    yield { head, entries };
    entries = [];
    size = 0;
  }
  yield { head, entries };
}
