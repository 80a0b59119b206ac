import { messageOf } from '../status/errors.ts';
import type { Status } from '../status/status.ts';
import { type Batch, type Filter, type Shipment, ship } from './filter.ts';
import { type Parcel, pack, scopeOf, type TraceStep } from './parcel.ts';

/** A result that is no status or no list of them. It is logged as a warning, where an exception is an error. */
export class NonsenseError extends Error {}

/** One filter at work on one batch: the `Batch` that its functions see, and the record of what they did. */
export class FilterRun implements Batch {
  /** The run whose operator is being subscribed to. This is how `mapStatus` finds it from inside any `pipe`. */
  static current: FilterRun | undefined;

  /** Which status each result came from, where the operator could tell. */
  readonly lineage = new Map<unknown, Status>();
  readonly failures = new Map<Status, unknown>();
  readonly notes = new Map<Status, string>();
  readonly sent = new Map<Status, string[]>();
  /** Calls that run under a timeout of their own, during which the batch's timeout waits. */
  readonly calls = { started: 0, pending: 0 };
  #controller: AbortController | undefined;

  constructor(
    readonly filter: Filter,
    readonly scope: string,
    readonly shipment: Shipment,
    readonly given: Parcel[],
  ) {}

  get time(): number {
    return this.shipment.time;
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    return this.#controller.signal;
  }

  note(status: Status, text: string): void {
    this.notes.set(status, text);
  }

  async sendTo(timeline: string, statuses: Status[]): Promise<void> {
    const { forward } = this.filter;
    if (!forward) throw new Error('sendTo works only in filters that a config declares');
    const stories = new Map(this.given.map(({ status, steps }) => [status, steps]));
    const scopes = [this.scope, ...statuses.flatMap((status) => stories.get(status) ?? []).map(({ scope }) => scope)];
    if (scopes.includes(scopeOf(timeline))) throw new Error(`a status cannot be sent back to timeline "${timeline}"`);
    const step = { ...this.step('sent'), to: [timeline] };
    const parcels = statuses.map((status) => pack(status, [...(stories.get(status) ?? []), step]));
    await forward(timeline, ship(parcels, this.shipment));
    for (const status of statuses) this.sent.set(status, [...(this.sent.get(status) ?? []), timeline]);
  }

  onSettled(listener: (stored: boolean) => void): void {
    this.shipment.listeners.push((stored) => {
      const report = (error: unknown): void => this.filter.log.error(`after a batch: ${messageOf(error)}`);
      new Promise((resolve) => resolve(listener(stored))).catch(report);
    });
  }

  step(action: TraceStep['action'], note?: string): TraceStep {
    return { scope: this.scope, filter: this.filter.name, at: this.filter.at, action, note };
  }

  explain(error: unknown): string {
    return this.filter.redact?.(messageOf(error)) ?? messageOf(error);
  }

  end(): void {
    this.#controller?.abort();
  }
}
