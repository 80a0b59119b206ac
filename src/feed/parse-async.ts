import type { Status } from '../status/status.ts';
import { Thread } from '../system/thread/thread.ts';
import { TimeSlice } from '../system/time-slice.ts';
import { AS_LISTED, type AsListed, type ParsedStatus } from './facts.ts';
import { type Feed, type FeedHead, type ParseOptions, parseFeed } from './parse.ts';
import { inPieces, LARGE } from './pieces.ts';

interface FeedChunk {
  head: FeedHead;
  /** Each status is paired with its `AsListed`, because properties with symbol keys are not copied between threads. */
  entries: [ParsedStatus, AsListed | undefined][];
}

const thread = new Thread(import.meta.url, parseInPieces);

/**
 * Like `parseFeed`, but parses a large feed in a worker thread so as not to block the process. `signal` stops the
 * thread.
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
