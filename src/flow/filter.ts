import type { MonoTypeOperatorFunction } from 'rxjs';
import type { FeedNames } from '../status/feed.ts';
import type { Status } from '../status/status.ts';
import type { Clock } from '../system/clock.ts';
import type { Logger } from '../system/log.ts';
import type { PendingBatch } from './batch.ts';
import type { TicketSemaphore } from './scheduler.ts';

/** An RxJS operator over the statuses of one batch. */
export type StatusOperator = MonoTypeOperatorFunction<Status>;

/** An optional method on the operator that a filter plugin returns. */
export interface Summarizing {
  /** One line for the rule's row in `busybird rules`. Any process may ask, so it should be worked out from the store. */
  summarize?(): string | Promise<string>;
}

/** A CEL expression: what an option with `format: 'condition'` becomes. An error at run time is logged once, and counts as no match. */
export interface Condition {
  (status: Status): boolean;
  /** The expression as it is written in the config. */
  readonly text: string;
  /** @internal The lists of the config that it reads, if any. */
  readonly lists?: Readonly<Record<string, readonly string[]>>;
  /**
   * @internal The error message for each status on which the condition has failed. It is unset until the first failure.
   */
  failures?: WeakMap<Status, string>;
  /** @internal The same condition, reading `feed` and `feed_url` from these names. */
  withFeedNames?(names: FeedNames): Condition;
  /** @internal The same condition, reading `age` by this clock. */
  withClock?(clock: Clock): Condition;
}

/** What the functions given to `mapStatus`, `keepStatus` and `mapBatch` can do beside returning a result. */
export interface Batch {
  /** When the batch arrived, in milliseconds since 1970. */
  readonly time: number;
  /** True if the batch comes from a feed's first poll, and so holds old entries. */
  readonly isBackfill: boolean;
  /** Aborts when the filter's result is no longer awaited. */
  readonly signal: AbortSignal;
  /** Says why the filter changed or dropped this status, for `busybird why`. */
  note(status: Status, text: string): void;
  /** Says why the filter passes this status on unchanged, where a user would wonder. */
  noteUnchanged(status: Status, text: string): void;
  /**
   * Sends copies through another timeline's filters, and resolves once those filters have run. The copies are stored
   * with this batch.
   */
  sendTo(timeline: string, statuses: Status[]): Promise<void>;
  /** Calls `listener` once the batch has been stored (true) or refused (false). */
  onSettled(listener: (stored: boolean) => void): void;
  /** The id of a status that the filter was given, or else the one that it will get when it is stored. */
  idOf(status: Status): string;
  /** Like `isBackfill`, for one status. The two differ when a window releases backfill and live statuses together. */
  isBackfillStatus(status: Status): boolean;
  /** Describes the edit if the status is a feed's edit of a stored status. Returns undefined for a new status. */
  editOf(status: Status): Edit | undefined;
}

/** What a filter can know of an edit. */
export interface Edit {
  /** Which of `text`, `link`, `content`, `author` and `enclosures` the feed has changed. */
  changed: string[];
  /** The status as this filter left it the last time, if it changed it. */
  earlier: Status | undefined;
}

/** When the windows of `inWindows` close, and which statuses share one. With several times, the earliest counts. */
export interface WindowOptions {
  /** A window closes this many milliseconds after its first status came. With nothing else given, each status waits by itself. */
  for?: number;
  /** It closes once nothing has joined it for this many milliseconds. */
  quiet?: number;
  /** A cron line, in `settings.time_zone`: it closes at the next such time. */
  until?: string;
  /** Statuses for which this gives the same value share a window. Default: all do. */
  by?: (status: Status) => unknown;
  /**
   * If this returns true for a status, that status is dropped together with everything in its open window. If no window
   * is open, the status passes at once.
   */
  cancelWhen?: (status: Status) => unknown;
}

/** An operator, with all that the runtime adds to it. */
export interface Filter {
  /** The id of its rule, which outlives edits of the config. It is unset if no config declares the filter, as are `type` and `line`. */
  id?: string;
  name: string;
  /** The name of its plugin. */
  type?: string;
  line?: number;
  /** Where the config declares it, as `file:line`. */
  at?: string;
  operator: StatusOperator & Summarizing;
  when?: Condition;
  /** The conditions among the plugin's own options. */
  conditions?: Condition[];
  /** The semaphore that limits concurrent calls of the filter, in a Flow where batches overlap. */
  slots?: TicketSemaphore;
  timeout: number;
  onError: 'pass' | 'drop' | 'fail';
  log: Logger;
  clock: Clock;
  /** Takes secrets out of an error before it is stored or answered. */
  redact?: (text: string) => string;
  /** True for a built-in filter. Those never nest operators, so they run without the cost of `enclose`. */
  isBuiltIn?: boolean;
  /** Takes copies through another timeline's filters, towards their commit. */
  forward?: (timeline: string, batch: PendingBatch) => Promise<void>;
  /** Puts the statuses of a run in the rule's windows. Resolves with those that go on at once. */
  gather?(run: Batch): Promise<Status[]>;
  /** Called after each batch with its duration in milliseconds and the number of statuses that were dropped. */
  observe?: (measured: { scope: string; duration: number; dropped: number }) => void;
}
