import { parseDate } from './date.ts';
import { levelOf, type Status } from './status.ts';

export const ORDERS = ['newest', 'oldest', 'level'] as const;
export type SortOrder = (typeof ORDERS)[number];

/** How much a status matters. */
export interface Merit {
  level: number;
  interest: number;
}

/** A status that was posted may have anything in these fields, and what is not a number counts as 0. */
export function meritOf(status: Status): Merit {
  const numberOf = (value: unknown): number => (typeof value === 'number' && Number.isFinite(value) ? value : 0);
  return { level: numberOf(levelOf(status)), interest: numberOf(status.busybird?.interest) };
}

/** The highest level first, and then the highest interest. */
export function byMerit(a: Merit, b: Merit): number {
  return b.level - a.level || b.interest - a.interest;
}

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
 * `oldest` and `level` sort as they do for a page, acked or not. Ties keep their order.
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
