import { feedIdOf, isAcked, isStarred, levelOf, type Status } from '../../status/status.ts';
import { dayOf } from '../optional.ts';
import { decodeNumber, encodeNumber } from './keys.ts';
import type { Table } from './tables.ts';

/**
 * A timeline's counters: how many statuses, how many commits, how many unacked at one level or of one feed, and how
 * many starred of those that one feed brought on one day.
 */
export type Counter = 'size' | 'revision' | `level ${number}` | `feed ${string}` | `starred ${string}`;

/** What the counters need to know of a status. */
export interface CountedStatus {
  level: number;
  acked: boolean;
  starred: boolean;
  feed: string | undefined;
}

export const DAY_DIGITS = 7;

export function countedOf(status: Status): CountedStatus {
  return { level: levelOf(status), acked: isAcked(status), starred: isStarred(status), feed: feedIdOf(status) };
}

/** The counters, beside `size`, that a status adds one to. */
export function countersOf(counted: CountedStatus, arrivedAt: number): Counter[] {
  const counters = feedCountersOf(counted, arrivedAt);
  if (!counted.acked) counters.push(`level ${counted.level}`);
  return counters;
}

export function feedCountersOf({ acked, starred, feed }: CountedStatus, arrivedAt: number): Counter[] {
  if (feed === undefined) return [];
  const counters: Counter[] = acked ? [] : [`feed ${feed}`];
  if (starred) counters.push(`${starredOn(arrivedAt)}${feed}`);
  return counters;
}

/** The start of the `starred` counters of a day. Later days sort after it. */
export function starredOn(time: number): `starred ${string}` {
  return `starred ${String(Math.max(dayOf(time), 0)).padStart(DAY_DIGITS, '0')}`;
}

export function addToCounter(counts: Table, key: Buffer, delta: number): void {
  const count = decodeNumber(counts.get(key)) + delta;
  if (count > 0) counts.put(key, encodeNumber(count));
  else counts.remove(key);
}
