import { copyJson } from '../status/copy.ts';
import type { Status } from '../status/status.ts';
import { type EditTarget, type StatusTracker, trackerOfCopy } from './status-tracker.ts';
import type { TraceStep } from './trace.ts';

/** A status on its way through filters, with its story so far. */
export interface BatchItem {
  /** A private copy, which the next filter may change in place. */
  status: Status;
  /** A copy from before the current filter ran. It is used to detect changes, and to roll back if the filter fails. */
  before: Status | undefined;
  steps: readonly TraceStep[];
  /** Identifies the status from filter to filter, so that a result can be put at its input's position in the batch. */
  tracker: StatusTracker;
  /** For an edit that has left the filters: the stored status that it replaces. */
  corrects?: EditTarget;
}

export function itemOf(status: Status, steps: readonly TraceStep[] = [], tracker: StatusTracker = {}): BatchItem {
  return { status: copyJson(status), before: undefined, steps, tracker };
}

/** A copy for another timeline. */
export function copyOf({ status, steps, tracker }: BatchItem): BatchItem {
  return itemOf(status, steps, trackerOfCopy(tracker));
}

/** Returns the status for a filter to change freely, after saving a copy of it in `before`. */
export function handOver(item: BatchItem): Status {
  item.before ??= copyJson(item.status);
  return item.status;
}

/** The item as it was before the last filter touched it, with one more step to its story. */
export function rollBack({ status, before = status, steps, tracker }: BatchItem, step: TraceStep): BatchItem {
  return itemOf(before, [...steps, step], tracker);
}
