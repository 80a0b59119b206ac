import { copyJson } from '../status/copy.ts';
import { BadInputError } from '../status/errors.ts';
import type { Status } from '../status/status.ts';
import { type Kept, type State, StateSpace } from '../storage/state.ts';
import { checkFunction } from './arguments.ts';
import { andThen, type Eventually, mapEach } from './each.ts';
import type { Batch, StatusOperator } from './filter.ts';
import type { FilterRun } from './filter-run.ts';
import { overBatch } from './operators.ts';
import type { PendingWrite } from './pending-state.ts';

/** A filter's `state` as one status sees it. What is written is stored with the batch, or not at all. */
export interface Memory extends Pick<State, 'get' | 'delete'> {
  /** The status's own key. */
  readonly key: string;
  /** With `ifKept`, the write counts only if a timeline takes the status, which a later filter may yet drop. */
  set(key: string, value: unknown, options?: { ttl?: number; ifKept?: boolean }): Promise<void>;
}

/**
 * Makes a filter that remembers, across batches and restarts. `keyOf` says what a status has in common with others;
 * batches that share a key run one at a time, so none misses what another wrote. A status with an empty key is passed on.
 *
 * @example
 * mapWithMemory(state, (status) => status.author, async (status, memory) => {
 *   if (await memory.get(memory.key)) return [];
 *   await memory.set(memory.key, true, { ttl: 86_400_000 });
 *   return status;
 * });
 */
export function mapWithMemory(
  state: State,
  keyOf: (status: Status, batch: Batch) => Eventually<string | undefined>,
  map: (status: Status, memory: Memory, batch: Batch) => Eventually<Status | Status[]>,
): StatusOperator {
  if (!(state instanceof StateSpace))
    throw new BadInputError('mapWithMemory takes the state of a plugin’s context first');
  checkFunction(keyOf);
  checkFunction(map);
  return overBatch(
    async (statuses, run) => {
      const { commit } = run.batch;
      const keys = new Map<Status, string>();
      const enter = (status: Status): Eventually<Status> =>
        andThen(keyOf(status, run), (key) => {
          if (key) keys.set(status, String(key));
          return status;
        });
      await mapEach(statuses, enter, { concurrency: 1 }, run);
      const stored = await commit.slice.map([...new Set(keys.values())], (key) => state.keyOf(key));
      await run.lockKeys(state.storage, stored);

      const remember = async (status: Status, key: string): Promise<Status | Status[]> => {
        const memory = new StatusMemory(key, state, run, status);
        const result = await map(status, memory, run);
        return memory.conclude() ? result : [];
      };
      const visit = (status: Status): Eventually<Status | Status[]> => {
        if (run.failures.has(status)) throw run.failures.get(status);
        const key = keys.get(status);
        return key === undefined ? status : remember(status, key);
      };
      return mapEach(statuses, visit, { concurrency: 1 }, run);
    },
    { mayOverlap: true },
  );
}

/** Buffers the writes of one call of the filter, so that a call that fails writes nothing. */
class StatusMemory implements Memory {
  readonly #writes = new Map<string, PendingWrite>();
  #isTooEarly = false;

  constructor(
    readonly key: string,
    private readonly space: StateSpace,
    private readonly run: FilterRun,
    private readonly status: Status,
  ) {}

  async get<T>(name: string): Promise<T | undefined> {
    const { commit, branch } = this.run.batch;
    const key = this.space.keyOf(name);
    const pending = this.#writes.get(key) ?? commit.state.latest(key);
    if (!pending) return this.space.get(name);
    // The value depends on whether an earlier status of this batch is kept, which is known only after the later filters
    // have run. So this status must be postponed.
    this.#isTooEarly ||= !this.#writes.has(key) && pending.ifKept !== undefined && pending.branch === branch;
    return copyJson((pending.entry.value as Kept | undefined)?.value) as T | undefined;
  }

  async set(name: string, value: unknown, { ttl, ifKept }: { ttl?: number; ifKept?: boolean } = {}): Promise<void> {
    const entry = this.space.entry(name, copyJson(value), ttl);
    const tracker = ifKept ? this.run.itemFor(this.status)?.tracker : undefined;
    this.#writes.set(entry.key, { entry, branch: this.run.batch.branch, ifKept: tracker });
  }

  delete(name: string): Promise<void> {
    return this.set(name, undefined);
  }

  /** Adds the buffered writes to the commit. Returns false if the status was postponed instead. */
  conclude(): boolean {
    if (this.#isTooEarly && this.run.itemFor(this.status)) {
      this.run.postponed.add(this.status);
      return false;
    }
    if (this.run.failures.has(this.status)) return true;
    for (const write of this.#writes.values()) this.run.batch.commit.state.add(write);
    return true;
  }
}
