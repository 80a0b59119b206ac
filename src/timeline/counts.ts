import { defer, distinctUntilChanged, filter, merge, type Observable, share, switchMap, takeUntil, tap } from 'rxjs';
import type { StatusStorage, UnackedCounts } from '../storage/contract.ts';

/** What a caller believes the counts to be: for `total`, for some levels, or both. */
export type AssumedCounts = Partial<UnackedCounts>;

export interface CountsUpdate {
  timeline: string;
  counts: UnackedCounts;
}

/** Emits a timeline's current counts, and then each change. All subscribers share one read for each commit. */
export function unackedCountsOf(storage: StatusStorage, timeline: string): Observable<UnackedCounts> {
  const read = (): Promise<UnackedCounts> => storage.getUnackedCounts({ timeline });
  const updates = defer(() => storage.changes).pipe(
    filter((name) => name === timeline),
    switchMap(read),
    share(),
  );
  return merge(updates, defer(read).pipe(takeUntil(updates))).pipe(distinctUntilChanged(sameCounts));
}

/**
 * Returns a function that tells whether counts differ from the assumed ones. Keys other than `total` and levels are
 * ignored. If no key is left, all counts differ.
 */
export function differsFrom(assumed: AssumedCounts): (counts: UnackedCounts) => boolean {
  const claims = Object.entries(assumed)
    .filter(([key, count]) => count != null && /^(total|[+-]?\d+)$/.test(key))
    .map(([key, count]) => ({ key: key === 'total' ? key : Number(key), count: Number(count) }) as const);
  return (counts) => claims.length === 0 || claims.some(({ key, count }) => (counts[key] ?? 0) !== count);
}

/**
 * Yields updates at the consumer's pace. If a timeline changes several times in between, only its latest update is
 * kept.
 */
export async function* latestOfEach(
  updates: Observable<CountsUpdate>,
  signal: AbortSignal,
): AsyncGenerator<CountsUpdate> {
  const waiting = new Map<string, CountsUpdate>();
  const errors: unknown[] = [];
  let wake: (() => void) | undefined;
  const notice = (): void => wake?.();
  const subscription = updates
    .pipe(tap({ next: (update) => waiting.set(update.timeline, update), error: (error) => errors.push(error) }))
    .subscribe({ next: notice, error: notice });
  signal.addEventListener('abort', notice);
  try {
    while (!signal.aborted) {
      if (errors.length > 0) throw errors[0];
      const [update] = waiting.values();
      if (update && waiting.delete(update.timeline)) yield update;
      else await new Promise<void>((resolve) => (wake = resolve));
    }
  } finally {
    subscription.unsubscribe();
    signal.removeEventListener('abort', notice);
  }
}

/** Comparing in one direction is enough: a level that only `b` has also changes the total or another level. */
function sameCounts(a: UnackedCounts, b: UnackedCounts): boolean {
  return Object.entries(a).every(([key, count]) => Reflect.get(b, key) === count);
}
