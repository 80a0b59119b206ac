import type { Insertion, StateEntry, StatusStorage } from '../storage/contract.ts';
import { insertAll } from '../storage/optional.ts';
import { Tasks } from '../system/tasks.ts';
import { ITEMS_AT_ONCE, TimeSlice } from '../system/time-slice.ts';
import type { BatchPart } from './branch.ts';
import type { BatchItem } from './item.ts';
import { Ledger, type RuleCount } from './ledger.ts';
import { PendingState } from './pending-state.ts';
import { Ticket } from './scheduler.ts';
import type { StatusTracker } from './status-tracker.ts';

/** A timeline, as a commit sees it. */
export interface Destination {
  readonly storage: StatusStorage;
  plan(batch: BatchPart, slice: TimeSlice): Promise<CommitPlan>;
}

export interface CommitPlan {
  /** One insertion for each origin among the statuses. */
  insertions: Insertion[];
  /** Runs after the commit. Resolves with how many statuses the timeline has accepted. */
  finish(inserted: number): Promise<number>;
}

/** The time of statuses that go through the filters again. It moves on when they pass a rule that once held them. */
export interface Replay {
  now(): number;
  passed(rule: string): void;
}

/**
 * Collects every write that one batch causes, in all the timelines that it reaches and in the memory of its filters.
 * Nothing is written until the last filter is done, and then everything is written in one transaction.
 */
export class Commit {
  readonly slice = new TimeSlice();
  readonly ticket = new Ticket();
  /** The batches that have passed a timeline's filters and wait to be written, in order. */
  staged: { to: Destination; batch: BatchPart }[] = [];
  /** The statuses that have gone into windows. A filter's memory counts them as kept. */
  readonly held: Pick<BatchPart, 'items' | 'branch'>[] = [];
  /** How many statuses each rule has seen and acted on, for the `Ledger`. */
  readonly counts: RuleCount[] = [];
  /** True once no more writes can join this commit. */
  isClosed = false;
  /** If set, the batch is refused with this error, whatever the `on_error` of the filter that met it. */
  refusal: Error | undefined;
  /** Set by `refilter`. Filters then read the batch's time from it. */
  replay: Replay | undefined;
  readonly state = new PendingState();
  /** The copies that are still passing through other timelines. A filter need not wait for them. */
  readonly branches = new Tasks();
  readonly #listeners: ((stored: boolean) => void)[] = [];
  /** Tells the `Ledger` whether the rule counts were stored. It is set only while they are being written. */
  #settleCounts: ((isStored: boolean) => void) | undefined;

  constructor(private readonly first: BatchItem[]) {}

  onSettled(listener: (stored: boolean) => void): void {
    this.#listeners.push(listener);
  }

  /** Returns the trackers of the held statuses, of those staged from index `start` on, and of their originals. */
  trackersKept(start: number): Set<StatusTracker> {
    const kept = new Set<StatusTracker>();
    for (const batch of [...this.staged.slice(start).map(({ batch }) => batch), ...this.held]) {
      for (const { tracker } of batch.branch.isRefused ? [] : batch.items) {
        for (let own: StatusTracker | undefined = tracker; own; own = own.parent) kept.add(own);
      }
    }
    return kept;
  }

  /** Waits for `filtering`, then stores what it staged. Resolves with how many statuses `counted` has accepted. */
  async complete(filtering: Promise<void>, counted?: Destination): Promise<number> {
    let isStored = false;
    try {
      await filtering;
      while (this.branches.size) await this.branches.settled();
      if (this.refusal) throw this.refusal;
      this.isClosed = true;
      const count = await this.#write(counted);
      isStored = true;
      return count;
    } finally {
      this.isClosed = true;
      this.#settleCounts?.(false);
      this.ticket.finish();
      for (const listener of this.#listeners) listener(isStored);
    }
  }

  /** Removes what was staged for one timeline, and returns it as one batch. */
  withdraw(from: Destination): BatchPart | undefined {
    const batch = this.#byDestination().get(from);
    this.staged = this.staged.filter(({ to }) => to !== from);
    return batch;
  }

  async #write(counted?: Destination): Promise<number> {
    const plans: (CommitPlan & { to: Destination })[] = [];
    for (const [to, batch] of this.#byDestination())
      plans.push(Object.assign(await to.plan(batch, this.slice), { to }));
    const insertions = plans.flatMap((plan) => plan.insertions);
    const state = this.state.storage ? await this.state.entries(this.slice) : [];
    const last = insertions.at(-1);
    if (last && plans[0]) state.push(...this.#postCounts(plans[0].to.storage));
    if (last && state.length > 0) last.state = last.state.concat(state);

    const writing = last && plans[0] ? insertAll(plans[0].to.storage, insertions) : [];
    if (last && insertions.length === 1 && last.statuses.length + last.state.length <= ITEMS_AT_ONCE)
      this.ticket.markQueued();
    const inserted = await writing;
    this.#settleCounts?.(true);
    this.#settleCounts = undefined;
    let count = 0;
    for (const plan of plans) {
      const taken = await plan.finish(inserted.splice(0, plan.insertions.length).reduce((sum, one) => sum + one, 0));
      if (plan.to === counted) count = taken;
    }
    // An edit inserts nothing, and neither does a dry run.
    if (!last) await this.state.storage?.putState({ entries: state });
    return count;
  }

  #postCounts(storage: StatusStorage): StateEntry[] {
    const counts = this.counts.filter(({ branch }) => !branch.isRefused);
    if (!counts[0]) return [];
    const { entry, settle } = Ledger.of(storage).post(counts, counts[0].time);
    this.#settleCounts = settle;
    return [entry];
  }

  #byDestination(): Map<Destination, BatchPart> {
    const parts = new Map<Destination, BatchPart[]>();
    for (const { to, batch } of this.staged) {
      if (!batch.branch.isRefused && !parts.get(to)?.push(batch)) parts.set(to, [batch]);
    }
    return new Map(Array.from(parts, ([to, batches]) => [to, this.#join(batches)]));
  }

  /** Joins the parts of a batch. Postponed statuses are staged late, so this restores the original order. */
  #join(batches: BatchPart[]): BatchPart {
    const [batch] = batches as [BatchPart];
    if (batches.length === 1) return batch;
    const ranks = new Map(this.first.map(({ tracker }, index) => [tracker, index]));
    const rankOf = (tracker: StatusTracker): number | undefined =>
      tracker.parent ? rankOf(tracker.parent) : ranks.get(tracker);
    let rank = 0;
    const items = batches
      .flatMap((one) => one.items)
      .map((item) => {
        rank = rankOf(item.tracker) ?? rank;
        return { item, rank };
      })
      .sort((a, b) => a.rank - b.rank)
      .map(({ item }) => item);
    return { ...batch, items, dropped: batches.flatMap(({ dropped }) => dropped) };
  }
}
