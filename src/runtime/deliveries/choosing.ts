import type { FeedNames } from '../../status/feed.ts';
import type { StateEntry } from '../../storage/contract.ts';
import type { Kept } from '../../storage/state.ts';
import { DELETIONS, RECORDS_KEPT_FOR, type WhyRecord } from '../../timeline/records.ts';
import { type ChoicePeriod, periodOf, refusalOf, refusalOfArrival } from './choice.ts';
import { type DeliveryOutcome, outcomeEntry, outliveStatus } from './outcomes.ts';
import { numbered, type OutputStore } from './output-store.ts';

const PAGE = 500;
export const DELETED = 'it was deleted before it was sent';

/** An output's position in the arrival log, and the size of its backlog. */
export interface Head {
  /** The last arrival number that the output has chosen or skipped. */
  upTo: number;
  /** The key of the last deletion record that the output has processed. */
  deletion?: string;
  waiting: number;
  /** How many messages are set aside. */
  setAside: number;
}

/** A status that is owed. It holds a copy only if the store no longer has the status. */
export interface Owed {
  copy?: unknown;
}

/** The result of processing one page: the new head, and the entries to commit with it. */
export interface Advance {
  head: Head;
  entries: StateEntry[];
  /** Why `when` failed, if it did. */
  failure?: string;
}

/** Works through the next deletions, or else the next arrivals. It only reads, and gives undefined if there are none. */
export async function advance(
  store: OutputStore,
  head: Head,
  now: number,
  names: FeedNames,
): Promise<Advance | undefined> {
  // Read the last arrival before the periods, so that a status which arrives after they change is not judged by the old
  // ones.
  const last = await store.storage.getLastArrival();
  const periods = (await store.get<ChoicePeriod[]>('terms')) ?? [];
  return (
    (await heedDeletions(store, head, periods, now)) ??
    (head.upTo < last ? choose(store, head, periods, last, now, names) : undefined)
  );
}

async function choose(
  store: OutputStore,
  head: Head,
  periods: ChoicePeriod[],
  last: number,
  now: number,
  names: FeedNames,
): Promise<Advance> {
  const relevant = periods.filter(({ until = Infinity }) => until > head.upTo);
  const after = Math.max(head.upTo, Math.min(...relevant.map((period) => period.after)));
  const end = Math.min(last, Math.max(...relevant.map(({ until = last }) => until)));
  const timelines = relevant.every(({ from }) => from) ? relevant.flatMap(({ from = [] }) => from) : undefined;
  const arrivals =
    after < end ? await store.storage.getArrivals({ after, before: end + 1, count: PAGE, timelines }) : [];

  const next: Advance = { head: { ...head, upTo: arrivals[PAGE - 1]?.number ?? last }, entries: [] };
  for (const arrival of arrivals) {
    const period = periodOf(relevant, arrival);
    const refusal = period && refusalOf(period, arrival, names);
    if (period && !refusal) {
      next.head.waiting += 1;
      next.entries.push(store.entry(numbered('owed', arrival.number), {} satisfies Owed));
    } else if (refusal?.isFailure) {
      next.failure = refusal.reason;
      next.entries.push(outcomeEntry(store, arrival.number, { state: 'skipped', at: now, reason: refusal.reason }));
    }
  }
  return next;
}

async function heedDeletions(
  store: OutputStore,
  head: Head,
  periods: ChoicePeriod[],
  now: number,
): Promise<Advance | undefined> {
  const page = await store.storage.listState({ prefix: DELETIONS, after: head.deletion, count: PAGE });
  if (page.length === 0) return undefined;
  const next: Advance = { head: { ...head, deletion: page.at(-1)?.key }, entries: [] };
  for (const { value } of page) {
    const { timeline, arrival, time } = (value as Kept).value as WhyRecord;
    const period = arrival && periodOf(periods, { ...arrival, timeline });
    if (!period || refusalOfArrival(period, arrival)) continue;
    const owed = await store.get<Owed>(numbered('owed', arrival.number));
    if (owed?.copy) continue;
    if (owed) {
      next.head.waiting -= 1;
      next.entries.push(store.entry(numbered('owed', arrival.number), undefined));
    }
    const skipped: DeliveryOutcome | undefined =
      owed || arrival.number > head.upTo ? { state: 'skipped', at: now, reason: DELETED } : undefined;
    next.entries.push(...(await outliveStatus(store, arrival.number, time + RECORDS_KEPT_FOR, skipped)));
  }
  return next;
}
