import { parseDate } from './date.ts';
import { levelOf, type Status } from './status.ts';

export const ORDERS = ['newest', 'oldest', 'level'] as const;
export type SortOrder = (typeof ORDERS)[number];

/** The values that rank a status when statuses are sorted best first. */
export interface Merit {
  level: number;
  interest: number;
}

/**
 * Reads a status's level and interest. A posted status may have anything in these fields, so a non-number counts as 0.
 */
export function meritOf(status: Status): Merit {
  const numberOf = (value: unknown): number => (typeof value === 'number' && Number.isFinite(value) ? value : 0);
  return { level: numberOf(levelOf(status)), interest: numberOf(status.busybird?.interest) };
}

/** A comparator that sorts by level and then by interest, highest first. */
export function byMerit(a: Merit, b: Merit): number {
  return b.level - a.level || b.interest - a.interest;
}

/** The two times that position a status in its timeline. A missing time counts as newest, so it is Infinity. */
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
 * Returns the statuses in timeline order: unacked first, then by ack time, then by creation time, newest first. The
 * orders `oldest` and `level` ignore whether a status is acked, as they do for a page. Ties keep their order.
 */
export function sortStatuses<S extends Status>(statuses: readonly S[], order: SortOrder = 'newest'): S[] {
  const compare = (a: SortTimes & Merit, b: SortTimes & Merit): number => {
    const byCreation = newestFirst(a.createdAt, b.createdAt);
    if (order === 'oldest') return -byCreation;
    return (order === 'level' ? byMerit(a, b) : newestFirst(a.ackedAt, b.ackedAt)) || byCreation;
  };
  return statuses
    .map((status) => ({ status, ...sortTimesOf(status), ...meritOf(status) }))
    .sort(compare)
    .map(({ status }) => status);
}

function newestFirst(a: number, b: number): number {
  return a === b ? 0 : b - a;
}
