import type { StateEntry, StatusStorage } from '../storage/contract.ts';
import type { TimeSlice } from '../system/time-slice.ts';
import type { Branch } from './branch.ts';
import type { StatusTracker } from './status-tracker.ts';

/** One write of a filter, which waits for the commit of its batch. */
export interface PendingWrite {
  entry: StateEntry;
  branch: Branch;
  /** While this is set, the write is committed only if a timeline accepts the status with this tracker. */
  ifKept?: StatusTracker;
}

/** What the filters of one batch have written to their memory. */
export class PendingState {
  storage: StatusStorage | undefined;
  readonly #writes = new Map<string, PendingWrite[]>();
  #undecided: PendingWrite[] = [];

  latest(key: string): PendingWrite | undefined {
    return this.#writes.get(key)?.findLast(({ branch }) => !branch.isRefused);
  }

  add(write: PendingWrite): void {
    const { key } = write.entry;
    const earlier = this.#writes.get(key) ?? [];
    if (!write.ifKept && earlier.at(-1)?.branch === write.branch) earlier.pop();
    this.#writes.set(key, [...earlier, write]);
    if (write.ifKept) this.#undecided.push(write);
  }

  decide(branch: Branch, findKept: () => Set<StatusTracker>): void {
    const own = this.#undecided.filter((write) => write.branch === branch);
    if (own.length === 0) return;
    this.#undecided = this.#undecided.filter((write) => write.branch !== branch);
    const kept = findKept();
    for (const write of own) {
      const { key } = write.entry;
      if (kept.has(write.ifKept as StatusTracker)) write.ifKept = undefined;
      else this.#writes.set(key, this.#writes.get(key)?.filter((other) => other !== write) ?? []);
    }
  }

  async entries(slice: TimeSlice): Promise<StateEntry[]> {
    return (await slice.map([...this.#writes.keys()], (key) => this.latest(key)?.entry ?? [])).flat();
  }
}
