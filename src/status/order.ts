import { parseDate } from './date.ts';
import type { Status } from './status.ts';

/** The two times that place a status in its timeline. A missing one counts as newest, so it is Infinity. */
export interface SortTimes {
  ackedAt: number;
  createdAt: number;
}

export function sortTimesOf(status: Status): SortTimes {
  return {
    ackedAt: parseDate(status.busybird?.acked_at)?.time ?? Infinity,
    createdAt: parseDate(status.created_at)?.time ?? Infinity,
  };
}

/**
 * Returns the statuses in timeline order: unacked first, then by ack time, then by creation time, newest first.
 * Ties keep their order.
 */
export function sortStatuses<S extends Status>(statuses: readonly S[]): S[] {
  return statuses
    .map((status) => ({ status, ...sortTimesOf(status) }))
    .sort((a, b) => newestFirst(a.ackedAt, b.ackedAt) || newestFirst(a.createdAt, b.createdAt))
    .map(({ status }) => status);
}

function newestFirst(a: number, b: number): number {
  return a === b ? 0 : b - a;
}
