import type { MonoTypeOperatorFunction } from 'rxjs';
import type { FeedNames } from '../status/feed.ts';
import type { Status } from '../status/status.ts';
import type { Clock } from '../system/clock.ts';
import type { Logger } from '../system/log.ts';
import type { PendingBatch } from './batch.ts';
import type { TicketSemaphore } from './scheduler.ts';

/** An RxJS operator over the statuses of one batch. */
export type StatusOperator = MonoTypeOperatorFunction<Status>;

/** What the operator that a plugin makes may have besides. */
export interface Summarizing {
  /** One line for the rule's row in `busybird rules`. Any process may ask, so it should be worked out from the store. */
  summarize?(): string | Promise<string>;
}

/** A CEL expression: what an option with `format: 'condition'` becomes. An error at run time is logged once, and counts as no match. */
export interface Condition {
  (status: Status): boolean;
  /** As the config has it. */
  readonly text: string;
  /** @internal The lists of the config that it reads, if any. */
  readonly lists?: Readonly<Record<string, readonly string[]>>;
  /** @internal Why it failed, for each status on which it has. It is unset until then. */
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
  /** Whether it is what a feed's first poll found, which is no news. */
  readonly isBackfill: boolean;
  /** Aborts when the filter's result is no longer awaited. */
  readonly signal: AbortSignal;
  /** Says why the filter changed or dropped this status, for `busybird why`. */
  note(status: Status, text: string): void;
  /** Says why the filter passes this status on unchanged, where a user would wonder. */
  noteUnchanged(status: Status, text: string): void;
  /** Sends copies through another timeline's filters, and resolves once those have had them. They are stored with this batch. */
  sendTo(timeline: string, statuses: Status[]): Promise<void>;
  /** Calls `listener` once the batch has been stored (true) or refused (false). */
  onSettled(listener: (stored: boolean) => void): void;
  /** The id of a status that the filter was given, or else the one that it will get when it is stored. */
  idOf(status: Status): string;
  /** Set if the status is not new, but is its feed's edit of one that is stored. */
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
  /** A status that this says yes to is dropped with all that is in its open window. With none open, it passes at once. */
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
  /** Those among its plugin's own options. */
  conditions?: Condition[];
  /** Where batches overlap in a Flow, each call of the filter needs one of these. */
  slots?: TicketSemaphore;
  timeout: number;
  onError: 'pass' | 'drop' | 'fail';
  log: Logger;
  clock: Clock;
  /** Takes secrets out of an error before it is stored or answered. */
  redact?: (text: string) => string;
  /** Set if it nests no operator in another, so that none has to look for its run. */
  isBuiltIn?: boolean;
  /** Takes copies through another timeline's filters, towards their commit. */
  forward?: (timeline: string, batch: PendingBatch) => Promise<void>;
  /** Puts the statuses of a run in the rule's windows. Resolves with those that go on at once. */
  gather?(run: Batch): Promise<Status[]>;
  /** Told how long each batch took, in milliseconds, and how many statuses it lost. */
  observe?: (measured: { scope: string; duration: number; dropped: number }) => void;
}
