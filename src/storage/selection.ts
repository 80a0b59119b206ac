/** The two ways to select statuses by a query. A storage without an index is read from end to end instead. */
import type { Query } from '../query/query.ts';
import { byMerit, type Merit, meritOf, type SortOrder, sortTimesOf } from '../status/order.ts';
import { isAcked, type StoredStatus } from '../status/status.ts';
import { versionsOf } from '../status/versions.ts';
import type { AckState, Arrival, StatusStorage } from './contract.ts';
import { walkArrivals } from './walk.ts';

export interface ArrivalSelection {
  query: Query;
  /** Default: all. */
  timelines?: readonly string[];
  ackState?: AckState;
}

export interface LogSelection extends ArrivalSelection {
  /** Only arrival numbers below this. */
  before?: number;
  /** Whether what a status was before a filter or an edit changed it counts too. */
  byAnyVersion?: boolean;
  /** Ends a search that nobody waits for any more. */
  signal?: AbortSignal;
}

/** The fields by which a status is sorted. The times are in seconds, and Infinity if unset. */
export interface SortKey extends Merit {
  ackedAt: number;
  createdAt: number;
  id: string;
}

export interface PageSelection extends ArrivalSelection {
  timelines: [string];
  ackState: AckState;
  /** `newest` is the timeline's own order, for one ack state at a time. */
  order: SortOrder;
  /** The page starts past this place. */
  after?: SortKey;
  /** Ids to leave out. */
  skip?: ReadonlySet<string>;
  count: number;
}

/** What a storage with an index offers. */
export interface Selector {
  arrivals(selection: LogSelection): AsyncGenerator<Arrival>;
  page(selection: PageSelection): Promise<StoredStatus[]>;
}

/**
 * The arrivals that match, the latest first. What arrives meanwhile is left out.
 *
 * @example
 * for await (const { status } of selectArrivals(main.storage, { query: main.parseQuery('is:starred') })) show(status);
 */
export async function* selectArrivals(storage: StatusStorage, selection: LogSelection): AsyncGenerator<Arrival> {
  const selector = storage.selector as Selector | undefined;
  if (selector) return yield* selector.arrivals(selection);
  const { timelines, ackState, before } = selection;
  for await (const arrival of walkArrivals(storage, { timelines, ackState, before, newestFirst: true })) {
    if (selection.signal?.aborted) return;
    if (isSelected(arrival, selection)) yield arrival;
  }
}

export async function selectPage(storage: StatusStorage, selection: PageSelection): Promise<StoredStatus[]> {
  if (selection.count === 0) return [];
  const selector = storage.selector as Selector | undefined;
  if (selector) return selector.page(selection);
  const best = new BestOf(selection);
  for await (const { status } of selectArrivals(storage, selection)) best.offer(status);
  return best.statuses();
}

export function isSelected(
  { status, trace, timeline }: Arrival,
  { query, ackState, byAnyVersion }: LogSelection,
): boolean {
  if (ackState === (isAcked(status) ? 'unacked' : 'acked')) return false;
  return byAnyVersion
    ? versionsOf(status, trace).some((version) => query.matches(version, timeline))
    : query.matches(status, timeline);
}

export function sortKeyOf(status: StoredStatus): SortKey {
  const { ackedAt, createdAt } = sortTimesOf(status);
  const { level, interest } = meritOf(status);
  return {
    level,
    interest,
    ackedAt: Math.floor(ackedAt / 1000),
    createdAt: Math.floor(createdAt / 1000),
    id: status.id,
  };
}

/** Collects the top `count` statuses of a page from statuses that are offered in any order. */
export class BestOf {
  #kept: { key: SortKey; status: StoredStatus }[] = [];
  #isSorted = true;

  constructor(private readonly selection: PageSelection) {}

  offer(status: StoredStatus): void {
    const { after, skip, count } = this.selection;
    const key = sortKeyOf(status);
    if (skip?.has(status.id) || (after && this.#compare(key, after) <= 0)) return;
    this.#isSorted = false;
    if (this.#kept.push({ key, status }) > 2 * count) this.#sort();
  }

  /** The place of the page's last status, once the page is full. */
  get last(): SortKey | undefined {
    if (this.#kept.length < this.selection.count) return undefined;
    this.#sort();
    return this.#kept.at(-1)?.key;
  }

  statuses(): StoredStatus[] {
    this.#sort();
    return this.#kept.map(({ status }) => status);
  }

  #sort(): void {
    if (!this.#isSorted)
      this.#kept = this.#kept.sort((a, b) => this.#compare(a.key, b.key)).slice(0, this.selection.count);
    this.#isSorted = true;
  }

  #compare(a: SortKey, b: SortKey): number {
    const byCreation = rising(a.createdAt, b.createdAt) || byCodePoints(a.id, b.id);
    const { order } = this.selection;
    if (order === 'oldest') return byCreation;
    return (order === 'level' ? byMerit(a, b) : rising(b.ackedAt, a.ackedAt)) || -byCreation;
  }
}

function rising(a: number, b: number): number {
  return a === b ? 0 : a - b;
}

function byCodePoints(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a.codePointAt(at) === b.codePointAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}
