import { factsOf } from '../../feed/facts.ts';
import { Scheduler } from '../../flow/scheduler.ts';
import type { Status } from '../../status/status.ts';
import type { Origin, StateEntry } from '../../storage/contract.ts';
import type { Clock } from '../../system/clock.ts';
import type { Main } from '../../timeline/main.ts';
import { carryOut, type Policy } from '../entries/carry-out.ts';
import { type Decision, judge } from '../entries/judge.ts';
import type { SeenEntry } from '../entries/seen.ts';
import type { FollowedFeed } from '../feeds/followed-feed.ts';

/** One status that a listener has emitted. An id that was made up for it is not worth remembering. */
export interface EmittedItem {
  status: Status & { id: string };
  hasOwnId: boolean;
}

/** What to remember of an item, and the earlier record that this replaces. */
interface SeenUpdate {
  earlier: SeenEntry | undefined;
  seen: SeenEntry;
}

/** Stores what a listener emits, in order. There is no listing, so each item is remembered by itself. */
export class ItemTaker {
  /**
   * The ids of the items that are being stored. A later item with the same id waits, so that it is judged against the
   * stored item.
   */
  readonly #pending = new Map<string, Promise<unknown>>();

  constructor(
    private readonly main: Main,
    private readonly clock: Clock,
    private readonly policy: Policy,
  ) {}

  async take(feed: FollowedFeed, items: EmittedItem[], origin: Origin): Promise<void> {
    for (const run of runsOfDistinctIds(items)) {
      // The lock is released before the commit ends, so that concurrent emits can share one commit.
      const { stored } = await Scheduler.of(this.main.storage).withFeedLock(feed.id, () =>
        this.#begin(feed, run, origin),
      );
      await stored;
    }
  }

  /** Commits the records of statuses that were too malformed to take. */
  keepOnRecord(feed: FollowedFeed, malformed: Decision[]): Promise<void> {
    return this.#store(feed, malformed, [], () => undefined);
  }

  async #begin(feed: FollowedFeed, items: EmittedItem[], origin: Origin): Promise<{ stored: Promise<void> }> {
    const ids = items.flatMap(({ status, hasOwnId }) => (hasOwnId ? status.id : []));
    await Promise.allSettled(ids.flatMap((id) => this.#pending.get(id) ?? []));

    const decisions: Decision[] = [];
    const changes: SeenUpdate[] = [];
    for (const { status, hasOwnId } of items) {
      if (!hasOwnId) {
        decisions.push({ kind: 'new', status, seen: { id: status.id }, origin });
        continue;
      }
      const entry = { status, facts: factsOf(status) };
      // In a stream, an item is judged only against the earlier ones with its id.
      const recalled = (await feed.seen.recall([entry])).filter(({ guid }) => guid === entry.facts.guid);
      const last = { entries: recalled, version: 0 };
      const { onChange, identifyBy } = this.policy;
      const plan = await judge([entry], {
        feed: feed.id,
        last,
        recalled: [],
        origin,
        onChange,
        identifyBy,
        now: this.clock.now(),
      });
      decisions.push(...plan.decisions);
      const [seen] = plan.listing.entries;
      const earlier = recalled.find((one) => !plan.withdrawn.includes(one));
      if (seen && seen.whole !== earlier?.whole) changes.push({ earlier, seen });
    }

    let onQueued = (): void => undefined;
    const queued = new Promise<void>((resolve) => (onQueued = resolve));
    const stored = this.#store(feed, decisions, changes, onQueued).finally(() => {
      for (const id of ids) this.#pending.delete(id);
    });
    for (const id of ids) this.#pending.set(id, stored);
    await Promise.race([queued, stored]);
    return { stored };
  }

  async #store(feed: FollowedFeed, decisions: Decision[], changes: SeenUpdate[], onQueued: () => void): Promise<void> {
    const { main, clock, policy } = this;
    const { records, ...done } = await carryOut(decisions, feed.record, { main, clock, policy, onQueued });
    feed.tally.add(clock.now(), done);
    const memory = changes.flatMap(({ earlier, seen }): StateEntry[] => [
      ...(earlier ? [feed.seen.forget(earlier)] : []),
      ...feed.seen.withdraw(seen),
    ]);
    await main.storage.putState({ entries: [...records, ...memory] });
  }
}

/** Cuts a list before each item whose id has occurred since the last cut. */
function runsOfDistinctIds(items: EmittedItem[]): EmittedItem[][] {
  const runs: EmittedItem[][] = [];
  const ids = new Set<string>();
  for (const item of items) {
    if (runs.length === 0 || ids.has(item.status.id)) {
      runs.push([]);
      ids.clear();
    }
    ids.add(item.status.id);
    runs.at(-1)?.push(item);
  }
  return runs;
}
