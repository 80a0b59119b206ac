import type { BatchPart } from '../flow/branch.ts';
import type { CommitPlan, Destination } from '../flow/commit.ts';
import type { BatchItem } from '../flow/item.ts';
import { markStored } from '../flow/status-tracker.ts';
import { formatDate } from '../status/date.ts';
import { messageOf } from '../status/errors.ts';
import type { StoredStatus } from '../status/status.ts';
import type { Insertion, Origin, StateEntry, StatusStorage } from '../storage/contract.ts';
import type { Clock } from '../system/clock.ts';
import type { Logger } from '../system/log.ts';
import type { TimeSlice } from '../system/time-slice.ts';
import { newStatusId } from '../system/uuid.ts';
import { renameCollisions } from './collisions.ts';
import type { DropLog } from './drops.ts';
import { storeEdits } from './edits.ts';

/** Works out what one timeline writes for a batch that has been through its filters. */
export class TimelineDestination implements Destination {
  constructor(
    readonly storage: StatusStorage,
    private readonly drops: DropLog,
    private readonly clock: Clock,
    private readonly log: Logger,
  ) {}

  async plan(batch: BatchPart, slice: TimeSlice): Promise<CommitPlan> {
    const { timeline } = this.drops;
    if (batch.isEdit)
      return { insertions: [], finish: () => storeEdits(this.storage, this.clock, timeline, batch.items) };
    const now = this.clock.now();
    let present: string | undefined;
    // A filter may have made several statuses of the one that was promised an id.
    let taken: Set<string> | undefined;
    const complete = ({ status, tracker: { promisedId } }: BatchItem): StoredStatus => {
      if (status.id == null && promisedId && !taken?.has(promisedId)) {
        status.id = promisedId;
        taken = (taken ?? new Set<string>()).add(promisedId);
      }
      status.id ??= newStatusId(timeline);
      status.created_at ??= present ??= formatDate(now);
      return status as StoredStatus;
    };
    await slice.each(batch.items, complete);
    // Released statuses leave their window in this commit, so id collisions must be resolved before it.
    if (batch.isRelease) await renameCollisions(this.storage, timeline, batch.items, batch.sender ?? '');
    const drops: StateEntry[] = [];
    if (batch.dropped.length > 0) {
      await slice.each(batch.dropped, (item) =>
        drops.push(...this.drops.entries({ status: complete(item), steps: item.steps, droppedAt: now })),
      );
    }
    return {
      insertions: this.#insertionsOf(batch.items, batch, drops),
      finish: (inserted) => this.#finish(batch, inserted, now),
    };
  }

  #insertionsOf(items: BatchItem[], batch: BatchPart, state: StateEntry[]): Insertion[] {
    const originOf = ({ tracker }: BatchItem): Origin => tracker.origin ?? batch.origin;
    const origins = batch.isRelease && items.length > 0 ? [...new Set(items.map(originOf))] : [batch.origin];
    return origins.map((origin, index) => {
      const own = origins.length > 1 ? items.filter((item) => originOf(item) === origin) : items;
      const statuses = own.map(({ status }) => status as StoredStatus);
      const traces = own.map(({ steps }) => (steps.length > 0 ? steps : undefined));
      return {
        timeline: this.drops.timeline,
        mode: 'insert',
        statuses,
        origin,
        traces,
        state: index === 0 ? state : [],
      };
    });
  }

  async #finish(batch: BatchPart, inserted: number, now: number): Promise<number> {
    const { storage, drops } = this;
    const { items, dropped, sender } = batch;
    let count = inserted;
    if (sender && count < items.length) {
      const renamed = await renameCollisions(storage, drops.timeline, items, sender);
      for (const insertion of this.#insertionsOf(renamed, batch, [])) count += await storage.putStatuses(insertion);
    }
    // Only a feed asks what became of its entries.
    if (sender) for (const { tracker, status } of items) markStored(tracker, status.id ?? '');
    if (dropped.length > 0) {
      await drops
        .trimIfDue(now)
        .catch((error: unknown) => this.log.warn(`old drops stay for now: ${messageOf(error)}`));
    }
    return count;
  }
}
