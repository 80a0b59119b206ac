import type { MonoTypeOperatorFunction } from 'rxjs';
import type { Status } from '../status/status.ts';
import type { Origin } from '../storage/contract.ts';
import type { Clock } from '../system/clock.ts';
import type { Logger } from '../system/log.ts';
import type { Parcel } from './parcel.ts';

/** An RxJS operator over the statuses of one batch. */
export type StatusOperator = MonoTypeOperatorFunction<Status>;

/** A CEL expression: what an option with `format: 'condition'` becomes. An error at run time is logged once, and counts as no match. */
export interface Condition {
  (status: Status): boolean;
  /** As the config has it. */
  readonly text: string;
}

/** What the functions given to `mapStatus`, `keepStatus` and `mapBatch` can do beside returning a result. */
export interface Batch {
  /** When the batch arrived, in milliseconds since 1970. */
  readonly time: number;
  /** Aborts when the filter's result is no longer awaited. */
  readonly signal: AbortSignal;
  /** Says why the filter changed or dropped this status, for `busybird why`. */
  note(status: Status, text: string): void;
  /** Sends copies through another timeline's filters, and resolves once they are stored. */
  sendTo(timeline: string, statuses: Status[]): Promise<void>;
  /** Calls `listener` once the batch has been stored (true) or refused (false). */
  onSettled(listener: (stored: boolean) => void): void;
}

/** An operator, with all that the runtime adds to it. */
export interface Filter {
  name: string;
  /** Where the config declares it, as `file:line`. */
  at?: string;
  operator: StatusOperator;
  when?: Condition;
  timeout: number;
  onError: 'pass' | 'drop' | 'fail';
  log: Logger;
  clock: Clock;
  /** Takes secrets out of an error before it is stored or answered. */
  redact?: (text: string) => string;
  forward?: (timeline: string, shipment: Shipment) => Promise<unknown>;
  /** Told how long each batch took, in milliseconds, and how many statuses it lost. */
  observe?: (measured: { scope: string; duration: number; dropped: number }) => void;
}

/** How and when a batch came in. */
export interface Label {
  origin: Origin;
  time: number;
  /** Names the source that it came from, if any, whose ids another source may happen to use too. */
  sender?: string;
}

/** A batch with all that travels beside it. */
export interface Shipment extends Label {
  parcels: Parcel[];
  /** What filters took out of the batch, to be recorded in the same commit. */
  dropped: Parcel[];
  listeners: ((stored: boolean) => void)[];
}

export function ship(parcels: Parcel[], { origin, time, sender }: Label): Shipment {
  return { parcels, dropped: [], origin, time, sender, listeners: [] };
}

/** Awaits the work that stores a shipment, and tells its listeners how that went. */
export async function settle<T>(shipment: Shipment, storing: Promise<T>): Promise<T> {
  let stored = false;
  try {
    const result = await storing;
    stored = true;
    return result;
  } finally {
    for (const listener of shipment.listeners) listener(stored);
  }
}
