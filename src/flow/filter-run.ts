import { BusyError } from '../status/errors.ts';
import type { Status } from '../status/status.ts';
import { undo } from '../status/versions.ts';
import type { StatusStorage } from '../storage/contract.ts';
import { messageWithLine } from '../system/plugin-lines.ts';
import { newStatusId } from '../system/uuid.ts';
import { branchOff, newBatch, type PendingBatch } from './batch.ts';
import type { Batch, Edit, Filter } from './filter.ts';
import { type BatchItem, itemOf } from './item.ts';
import { Scheduler, type TicketSemaphore } from './scheduler.ts';
import { type StatusTracker, trackerOfCopy } from './status-tracker.ts';
import { isStepOf, nameIn, scopeOf, stepOf, type TraceStep } from './trace.ts';

/** A result that is no status or no list of them. It is logged as a warning, where an exception is an error. */
export class NonsenseError extends Error {}

/** One filter at work on one batch: the `Batch` that its functions see, and the record of what they did. */
export class FilterRun implements Batch {
  /** Which status each result came from, where the operator could tell. */
  readonly lineage = new Map<unknown, Status>();
  readonly failures = new Map<Status, unknown>();
  readonly notes = new Map<Status, string>();
  readonly left = new Map<Status, string>();
  readonly sent = new Map<Status, string[]>();
  readonly postponed = new Set<Status>();
  /** The statuses that have gone into a window. */
  readonly held = new Set<Status>();
  /** Counts the calls that have a timeout of their own. The batch cannot time out while one is running. */
  readonly calls = { started: 0, pending: 0 };
  #hasSlot = false;
  #controller: AbortController | undefined;
  #items: Map<Status, BatchItem> | undefined;

  constructor(
    readonly filter: Filter,
    readonly scope: string,
    readonly batch: PendingBatch,
    readonly given: BatchItem[],
    readonly slots?: TicketSemaphore,
  ) {}

  get time(): number {
    return this.batch.commit.replay?.now() ?? this.batch.time;
  }

  get isBackfill(): boolean {
    return this.batch.origin === 'backfill';
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    return this.#controller.signal;
  }

  note(status: Status, text: string): void {
    this.notes.set(status, text);
  }

  noteUnchanged(status: Status, text: string): void {
    this.left.set(status, text);
  }

  async sendTo(timeline: string, statuses: Status[]): Promise<void> {
    const { forward } = this.filter;
    if (!forward) throw new Error('sendTo works only in filters that a config declares');
    const { commit } = this.batch;
    const step = { ...this.step('sent'), to: [timeline] };
    const target = scopeOf(timeline);
    const send = async (): Promise<void> => {
      const items = await commit.slice.map(statuses, (status) => {
        const { steps = [], tracker = {} } = this.itemFor(status) ?? {};
        if (this.scope === target || steps.some(({ scope }) => scope === target))
          throw new Error(`a status cannot be sent back to timeline "${timeline}"`);
        return itemOf(status, [...steps, step], trackerOfCopy(tracker));
      });
      // A listener of `onSettled` runs after the commit has closed, so its copies need a commit of their own.
      const copies = commit.isClosed ? newBatch(items, this.batch) : branchOff(this.batch, items);
      await (copies.commit === commit ? forward(timeline, copies) : copies.commit.complete(forward(timeline, copies)));
    };
    this.#leaveSlot();
    await commit.branches.track(send());
    for (const status of statuses) this.sent.set(status, [...(this.sent.get(status) ?? []), timeline]);
  }

  onSettled(listener: (stored: boolean) => void): void {
    const { commit, branch } = this.batch;
    commit.onSettled((stored) => {
      const report = (error: unknown): void => this.filter.log.error(`after a batch: ${this.explain(error)}`);
      new Promise((resolve) => resolve(listener(stored && !branch.isRefused))).catch(report);
    });
  }

  /** For work that has timeouts of its own: the filter's timeout waits until it is done. */
  untimed<T>(work: Promise<T>): Promise<T> {
    this.calls.started += 1;
    this.calls.pending += 1;
    return work.finally(() => {
      this.calls.pending -= 1;
    });
  }

  /** Takes the filter's slot, which keeps other batches out until this batch ends its run or has to wait for them. */
  async takeSlot(): Promise<void> {
    if (!this.slots) return;
    await this.batch.commit.ticket.takeSlot(this.slots, false);
    this.#hasSlot = true;
  }

  /** Locks these state keys for this batch. A deadlock refuses the batch, whatever the filter's `on_error`. */
  async lockKeys(storage: StatusStorage, keys: string[]): Promise<void> {
    const { commit } = this.batch;
    this.#leaveSlot();
    commit.state.storage = storage;
    await this.untimed(commit.ticket.lockKeys(Scheduler.of(storage), keys)).catch((error: unknown) => {
      if (error instanceof BusyError) commit.refusal = error;
      throw error;
    });
  }

  #leaveSlot(): void {
    if (this.#hasSlot && this.slots) this.batch.commit.ticket.leave(this.slots);
    this.#hasSlot = false;
  }

  isBackfillStatus(status: Status): boolean {
    const origin = this.batch.isRelease ? this.itemFor(status)?.tracker.origin : undefined;
    return (origin ?? this.batch.origin) === 'backfill';
  }

  idOf(status: Status): string {
    if (status.id != null) return status.id;
    const tracker: StatusTracker = this.itemFor(status)?.tracker ?? {};
    tracker.promisedId ??= newStatusId(nameIn(this.scope));
    return tracker.promisedId;
  }

  editOf(status: Status): Edit | undefined {
    const edit = this.batch.isEdit ? this.itemFor(status)?.tracker.edit : undefined;
    if (!edit) return undefined;
    const versions = edit.stored.flatMap(({ status: stored, trace = [] }) => {
      const steps = trace as TraceStep[];
      const own = steps.findLastIndex((step) => isStepOf(this.filter, step) && step.action === 'changed');
      return own < 0 ? [] : [undo(stored, steps.slice(own + 1))];
    });
    return { changed: edit.changed, earlier: versions[0] };
  }

  step(action: TraceStep['action'], note?: string): TraceStep {
    return stepOf(this.filter, this.scope, action, note);
  }

  explain(error: unknown): string {
    const message = messageWithLine(error);
    return this.filter.redact?.(message) ?? message;
  }

  end(): void {
    this.#leaveSlot();
    this.#controller?.abort();
  }

  itemFor(status: Status): BatchItem | undefined {
    this.#items ??= new Map(this.given.map((item) => [item.status, item]));
    return this.#items.get(status);
  }
}
