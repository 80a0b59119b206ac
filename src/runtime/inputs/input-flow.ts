import { branchOff, newBatch, type PendingBatch } from '../../flow/batch.ts';
import type { Provenance } from '../../flow/branch.ts';
import type { Filter } from '../../flow/filter.ts';
import { Flow } from '../../flow/flow.ts';
import { type BatchItem, copyOf } from '../../flow/item.ts';
import { pass } from '../../flow/pass.ts';
import type { Watcher } from '../../flow/scheduler.ts';
import { stage } from '../../flow/stage.ts';
import type { EditTarget } from '../../flow/status-tracker.ts';
import type { Clock } from '../../system/clock.ts';
import { Tasks } from '../../system/tasks.ts';
import type { Main } from '../../timeline/main.ts';
import type { Windows } from '../windows/windows.ts';

export interface InputFlowDeps {
  main: Main;
  clock: Clock;
  windows: Windows;
}

/** The path from one input through its own filters into its timelines. */
export class InputFlow {
  /** The batches that are not yet stored or refused. */
  readonly inFlight = new Tasks();
  /** The input's name in trace steps. */
  readonly scope: string;
  readonly #flow = new Flow<PendingBatch>({ admitsAll: true });

  constructor(
    private readonly deps: InputFlowDeps,
    readonly input: string,
    readonly to: string[],
  ) {
    this.scope = `input ${input}`;
  }

  setFilters(filters: Filter[]): void {
    this.#flow.replaceStages(filters.map((filter) => stage(filter, this.scope, true)));
  }

  /**
   * Resolves once the statuses, or the records of their drops, are committed in every timeline. The caller holds the lock
   * of their feed, at least until `onQueued` is called.
   */
  async take(items: BatchItem[], provenance: Omit<Provenance, 'time'>, watcher?: Watcher): Promise<void> {
    if (items.length === 0) return;
    const batch = newBatch(items, { ...provenance, time: this.deps.clock.now() });
    batch.commit.ticket.watcher = watcher;
    await this.receive(batch);
  }

  /** Like `take`, for a batch that already exists, such as a window that has closed. */
  receive(batch: PendingBatch): Promise<unknown> {
    return this.inFlight.track(
      batch.commit.complete(pass(this.#flow, batch, (filtered) => this.#distribute(filtered))),
    );
  }

  /** The statuses with these ids that wait in a window, wherever that is. */
  heldWithIds(ids: string[]): Promise<EditTarget[]> {
    return this.deps.windows.withIds(ids);
  }

  /** Every batch meets the timelines in the same order, so that no two wait for each other's memory. */
  async #distribute(batch: PendingBatch): Promise<void> {
    const { items, dropped, isEdit, commit } = batch;
    const own = async (list: BatchItem[]): Promise<BatchItem[]> =>
      this.to.length === 1 && !isEdit ? [...list] : commit.slice.map(list, copyOf);
    for (const name of this.to.toSorted())
      await this.#send(name, branchOff(batch, await own(items), await own(dropped)));
    if (!isEdit) return;

    // The routing may have changed since a status was stored, so the edit is sent directly to each timeline that it
    // missed.
    const missed = ({ tracker: { edit } }: BatchItem): string[] =>
      Array.from(edit?.left ?? [], ({ timeline }) => timeline);
    for (const name of new Set(items.flatMap(missed))) {
      await this.#send(name, branchOff(batch, await own(items.filter((item) => missed(item).includes(name)))));
    }
  }

  async #send(name: string, batch: PendingBatch): Promise<void> {
    const timeline = this.deps.main.getTimeline(name);
    if (!timeline) throw new Error(`timeline "${name}" is gone`);
    await timeline.join(batch);
  }
}
