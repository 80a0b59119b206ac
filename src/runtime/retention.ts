import type { TimelineConfig } from '../config/load.ts';
import { parseDate } from '../status/date.ts';
import { isAcked, type Status } from '../status/status.ts';
import type { Arrival, StatusStorage } from '../storage/contract.ts';
import { walkArrivals } from '../storage/walk.ts';

/** The most that one round cuts, which bounds its memory. */
const ROUND = 50_000;

interface Candidate {
  id: string;
  acked: boolean;
  time: number;
}

export interface Cut {
  count: number;
  /** When there may be more to cut, even if the timeline does not change. */
  next: number;
}

/** Cuts what a timeline's `retention` says. `isOwed` tells whether an output has yet to deliver an arrival. */
export async function applyRetention(
  storage: StatusStorage,
  { name: timeline, retention }: TimelineConfig,
  isOwed: (arrival: Arrival) => boolean,
  now: number,
): Promise<Cut> {
  const { max_statuses = Infinity, max_age = Infinity, include_unacked } = retention;
  const excess = ((await storage.getTimelineSizes()).get(timeline) ?? 0) - max_statuses;
  if (excess <= 0 && max_age === Infinity) return { count: 0, next: Infinity };

  const mayGo = (status: Status): boolean => !status.busybird?.starred && (include_unacked || isAcked(status));
  const expired: Candidate[] = [];
  let others: Candidate[] = [];
  let next = Infinity;
  for await (const arrival of walkArrivals(storage, {
    timelines: [timeline],
    ackState: include_unacked ? 'any' : 'acked',
  })) {
    const { status, arrivedAt } = arrival;
    if (!mayGo(status)) continue;
    const candidate = { id: status.id, acked: isAcked(status), time: parseDate(status.created_at)?.time ?? arrivedAt };
    if (isOwed(arrival)) next = now;
    else if (candidate.time + max_age <= now) expired.push(candidate);
    else {
      next = Math.min(next, candidate.time + max_age);
      if (excess > 0 && others.push(candidate) === 2 * ROUND) others = firstToGo(others, ROUND);
    }
    if (expired.length === ROUND) break;
  }

  const doomed = [...expired, ...firstToGo(others, Math.min(excess, ROUND) - expired.length)];
  // Since it was looked at, a status may have been starred or marked as unread.
  const count = await storage.deleteStatuses({ timeline, ids: doomed.map(({ id }) => id), where: mayGo });
  return { count, next: doomed.length === ROUND ? now : next };
}

/** Acked before unacked, and then the oldest. Ties stay in their order of arrival. */
function firstToGo(candidates: Candidate[], count: number): Candidate[] {
  return candidates.sort((a, b) => Number(b.acked) - Number(a.acked) || a.time - b.time).slice(0, Math.max(count, 0));
}
