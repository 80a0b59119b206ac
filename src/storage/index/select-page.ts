import type { StoredStatus } from '../../status/status.ts';
import { BestOf, type PageSelection, type SortKey } from '../selection.ts';
import { positionAt } from '../tables/order-index.ts';
import type { Tables } from '../tables/tables.ts';
import { lastArrival } from '../tables/timeline-edit.ts';
import { TimelineView } from '../tables/timeline-view.ts';
import { bestFirst, byRank, type Rank } from './best-first.ts';
import { Matcher } from './matcher.ts';
import type { Candidates, IndexReader } from './reader.ts';
import { numbersBetween } from './select-arrivals.ts';
import { LATEST_SECOND, secondOf } from './terms.ts';

/** Passing over this many statuses in the order index takes about as long as reading one. */
const STEPS_PER_READ = 8;
/** Passing over this many candidates that are of another timeline or ack state takes about as long as reading one. */
const MISSES_PER_READ = 16;
const SLICE = 1000;
const FIRST_SLICE = 64;

/**
 * Finds one page, in the order of a timeline, of creation or of level. If many statuses match, scanning the timeline
 * fills the page soonest. Otherwise the index's candidates are read, in the page's order where the index knows it,
 * until no remaining candidate could be on the page.
 */
export class PageSearch {
  readonly #matcher: Matcher;
  readonly #view: TimelineView;
  readonly #indexed: Candidates[];
  readonly #stale: number[];
  readonly #upTo: number;
  readonly #last: number;

  constructor(
    private readonly tables: Tables,
    reader: IndexReader,
    private readonly selection: PageSelection,
  ) {
    const { upTo, segments } = reader.manifest();
    this.#matcher = new Matcher(tables, selection);
    this.#view = new TimelineView(tables, selection.timelines[0]);
    this.#indexed = segments.map((info) => reader.candidates(info, selection.query.clue));
    this.#stale = reader.stale(upTo);
    this.#upTo = upTo;
    this.#last = lastArrival(tables);
  }

  async run(): Promise<StoredStatus[]> {
    const { order, ackState, count, query } = this.selection;
    const unacked = this.#view.unackedCounts().total;
    const size =
      ackState === 'unacked' || query.isUnread
        ? unacked
        : this.#view.count('size') - (ackState === 'acked' ? unacked : 0);
    if (size === 0 || (query.isUnread && ackState === 'acked')) return [];
    const hits = this.#indexed.reduce((sum, found) => sum + found.count, this.#stale.length + this.#last - this.#upTo);
    if (order === 'level') return size * MISSES_PER_READ < hits ? this.#readAll() : this.#readBestFirst();
    const isSorted = order === 'oldest' || ackState === 'unacked';
    if (order === 'oldest' && size * STEPS_PER_READ < hits) return this.#readAll();
    const steps = Math.min(size, (count * this.#last) / Math.max(hits, 1));
    const isDense = order === 'newest' && steps <= (isSorted ? hits / STEPS_PER_READ : hits * STEPS_PER_READ);
    return (isDense && (await this.#walk(hits * STEPS_PER_READ))) || this.#readCandidates(isSorted);
  }

  /** Goes down the timeline. Gives up if that takes more steps than there are in the budget. */
  async #walk(budget: number): Promise<StoredStatus[] | undefined> {
    const { after, ackState } = this.selection;
    const best = new BestOf(this.selection);
    const isCandidate = this.#membership();
    const met = new Set<number>();
    let start = after && positionAt(this.#view.key, after);
    for (let steps = 0, slice = FIRST_SLICE; steps < budget; steps += slice, slice = Math.min(2 * slice, SLICE)) {
      const numbers = this.#view.walk(ackState, start, slice + 1);
      const [next] = numbers.splice(slice);
      start = next === undefined ? undefined : this.#view.position(next);
      for (const number of numbers) {
        if (isCandidate(number)) this.#offer(number, best, met);
        if (best.last) return best.statuses();
      }
      if (!start) return best.statuses();
      if (this.#matcher.isSliceOver) await this.#matcher.giveWay();
    }
    return undefined;
  }

  /** For a small timeline in a large store, or its few unacked statuses. */
  async #readAll(): Promise<StoredStatus[]> {
    const { ackState, query } = this.selection;
    const best = new BestOf(this.selection);
    await this.#offerAll(this.#view.walk(query.isUnread ? 'unacked' : ackState, undefined, Infinity), best, new Set());
    return best.statuses();
  }

  async #readCandidates(isSorted: boolean): Promise<StoredStatus[]> {
    const { order, after } = this.selection;
    const best = new BestOf(this.selection);
    const met = new Set<number>();
    await this.#offerUnindexed(best, met);

    // A rank rises along the page. Each round takes the lowest that are left, twice as many as the round before.
    const rankOf = (second: number): number => (!isSorted ? 0 : order === 'oldest' ? second : LATEST_SECOND - second);
    const rankAt = (seconds: number): number => rankOf(secondOf(seconds * 1000));
    let from = after ? rankAt(after.createdAt) : 0;
    for (
      let wanted = Math.min(2 * this.selection.count, 1e6);
      from <= (best.last ? rankAt(best.last.createdAt) : LATEST_SECOND);
      wanted *= 4
    ) {
      const upTo = isSorted ? this.#lowestRank(rankOf, from, wanted) : LATEST_SECOND;
      const numbers: number[] = [];
      for (const { count, arrival, created } of this.#indexed) {
        for (let index = 0; index < count; index++) {
          const rank = rankOf(created(index));
          if (rank >= from && rank <= upTo) numbers.push(arrival(index));
        }
      }
      await this.#offerAll(numbers, best, met);
      from = upTo + 1;
    }
    return best.statuses();
  }

  async #readBestFirst(): Promise<StoredStatus[]> {
    const { after, count } = this.selection;
    const best = new BestOf(this.selection);
    const met = new Set<number>();
    await this.#offerUnindexed(best, met);
    const rankOf = (key: SortKey): Rank => ({ ...key, created: secondOf(key.createdAt * 1000) });
    for (const { numbers, worst } of bestFirst(this.#indexed, after && rankOf(after), Math.min(4 * count, 1e6))) {
      await this.#offerAll(numbers, best, met);
      if (worst && best.last && byRank(rankOf(best.last), worst) <= 0) break;
    }
    return best.statuses();
  }

  /** Offers the statuses that have changed or arrived since the index was written. */
  async #offerUnindexed(best: BestOf, met: Set<number>): Promise<void> {
    await this.#offerAll(this.#stale, best, met);
    for (let before = this.#last + 1; before > this.#upTo + 1; ) {
      const numbers = numbersBetween(this.tables, this.#upTo, before, SLICE);
      await this.#offerAll(numbers, best, met);
      before = numbers[SLICE - 1] ?? 0;
    }
  }

  /** The rank up to which there are `wanted` candidates, counting from `from`. */
  #lowestRank(rankOf: (second: number) => number, from: number, wanted: number): number {
    let lowest: number[] = [];
    let bound = LATEST_SECOND;
    const cut = (): void => {
      lowest = lowest.sort((a, b) => a - b).slice(0, wanted);
      bound = lowest[wanted - 1] ?? bound;
    };
    // Later arrivals tend to have later dates, and meeting the lowest ranks first keeps this list short.
    const isBackwards = rankOf(0) > 0;
    for (const { count, created } of isBackwards ? this.#indexed.toReversed() : this.#indexed) {
      for (let index = 0; index < count; index++) {
        const rank = rankOf(created(isBackwards ? count - 1 - index : index));
        if (rank >= from && rank < bound && lowest.push(rank) === 2 * wanted) cut();
      }
    }
    cut();
    return bound;
  }

  #membership(): (number: number) => boolean {
    // Marking most of a store takes longer than reading the few statuses that the marks would spare.
    if (2 * this.#indexed.reduce((sum, { count }) => sum + count, 0) > this.#view.count('size')) return () => true;
    const marks = new Uint8Array(Math.floor(this.#upTo / 8) + 1);
    const mark = (number: number): void => {
      marks[Math.floor(number / 8)] = (marks[Math.floor(number / 8)] ?? 0) | (1 << (number % 8));
    };
    for (const { count, arrival } of this.#indexed) for (let index = 0; index < count; index++) mark(arrival(index));
    for (const number of this.#stale) mark(number);
    return (number) => number > this.#upTo || ((marks[Math.floor(number / 8)] ?? 0) & (1 << (number % 8))) !== 0;
  }

  async #offerAll(numbers: number[], best: BestOf, met: Set<number>): Promise<void> {
    for (const number of numbers) {
      this.#offer(number, best, met);
      if (this.#matcher.isSliceOver) await this.#matcher.giveWay();
    }
  }

  /** `met` skips duplicates, because an edited status is in the index more than once. */
  #offer(number: number, best: BestOf, met: Set<number>): void {
    const arrival = met.has(number) ? undefined : this.#matcher.match(number);
    if (!arrival) return;
    met.add(number);
    best.offer(arrival.status);
  }
}
