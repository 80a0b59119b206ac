import type { Status } from '../status/status.ts';
import { Thread } from '../system/thread/thread.ts';
import { TimeSlice } from '../system/time-slice.ts';
import { AS_LISTED, type AsListed, type ParsedStatus } from './facts.ts';
import { type Feed, type FeedHead, type ParseOptions, parseFeed } from './parse.ts';
import { inPieces, LARGE } from './pieces.ts';

interface FeedChunk {
  head: FeedHead;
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

export function* parseInPieces(bytes: Uint8Array, options: ParseOptions): Generator<FeedChunk> {
  const { statuses, ...head } = parseFeed(bytes, options);
  for (const piece of inPieces<ParsedStatus>(statuses, (status) => status))
    yield { head, entries: piece.map((status) => [status, status[AS_LISTED]]) };
}
