import type { TimelineConfig } from '../../config/load.ts';
import { parseDate } from '../../status/date.ts';
import { isAcked, type Status } from '../../status/status.ts';
import type { Arrival, StatusStorage } from '../../storage/contract.ts';
import { getArrivalAt } from '../../storage/optional.ts';
import { walkArrivals } from '../../storage/walk.ts';
import { deleteOnRecord } from '../../timeline/records.ts';
import type { Backlog } from '../deliveries/backlog.ts';

/** The most that one round cuts, which bounds its memory. */
const ROUND = 50_000;
const SLICE = 500;

interface DeletionCandidate {
  id: string;
  number: number;
  acked: boolean;
  time: number;
}

export interface RetentionResult {
  count: number;
  /** When there may be more to cut, even if the timeline does not change. */
  next: number;
}

/** What outputs have yet to deliver. */
export interface Undelivered {
  /** True if an output in the config has yet to deliver this arrival. */
  isOwed(arrival: Arrival): Promise<boolean>;
  /** The backlogs of the outputs that have left the config. */
  formerBacklogs: Backlog[];
}

/** Cuts what a timeline's `retention` says. */
export async function applyRetention(
  storage: StatusStorage,
  { name: timeline, retention }: TimelineConfig,
  { isOwed, formerBacklogs }: Undelivered,
  now: number,
): Promise<RetentionResult> {
  const { max_statuses = Infinity, max_age = Infinity, include_unacked } = retention;
  const excess = ((await storage.getTimelineSizes()).get(timeline) ?? 0) - max_statuses;
  if (excess <= 0 && max_age === Infinity) return { count: 0, next: Infinity };

  const mayGo = (status: Status): boolean => !status.busybird?.starred && (include_unacked || isAcked(status));
  const expired: DeletionCandidate[] = [];
  let others: DeletionCandidate[] = [];
  let next = Infinity;
  for await (const arrival of walkArrivals(storage, {
    timelines: [timeline],
    ackState: include_unacked ? 'any' : 'acked',
  })) {
    const { status, number, arrivedAt } = arrival;
    if (!mayGo(status)) continue;
    const candidate = {
      id: status.id,
      number,
      acked: isAcked(status),
      time: parseDate(status.created_at)?.time ?? arrivedAt,
    };
    // Age counts from the arrival at the earliest, so that an entry with an old date is still kept for a while.
    const expires = Math.max(candidate.time, arrivedAt) + max_age;
    if (await isOwed(arrival)) next = now;
    else if (expires <= now) expired.push(candidate);
    else {
      next = Math.min(next, expires);
      if (excess > 0 && others.push(candidate) === 2 * ROUND) others = firstToGo(others, ROUND);
    }
    if (expired.length === ROUND) break;
  }

  const cut = async (doomed: DeletionCandidate[], key: string): Promise<number> => {
    if (formerBacklogs.length > 0) await copyToBacklogs(storage, doomed, formerBacklogs);
    // Since it was looked at, a status may have been starred or marked as unread.
    const args = { timeline, ids: doomed.map(({ id }) => id), where: mayGo };
    return deleteOnRecord(storage, args, `it was cut by retention (${key})`, now);
  };
  const surplus = firstToGo(others, Math.min(excess, ROUND) - expired.length);
  const count = (await cut(expired, 'max_age')) + (await cut(surplus, 'max_statuses'));
  return { count, next: expired.length + surplus.length === ROUND ? now : next };
}

async function copyToBacklogs(
  storage: StatusStorage,
  doomed: DeletionCandidate[],
  formerBacklogs: Backlog[],
): Promise<void> {
  for (let at = 0; at < doomed.length; at += SLICE) {
    const arrivals = await Promise.all(doomed.slice(at, at + SLICE).map(({ number }) => getArrivalAt(storage, number)));
    for (const backlog of formerBacklogs) await backlog.keepCopies(arrivals.filter((arrival) => arrival !== undefined));
  }
}

/** Acked before unacked, and then the oldest. Ties stay in their order of arrival. */
function firstToGo(candidates: DeletionCandidate[], count: number): DeletionCandidate[] {
  return candidates.sort((a, b) => Number(b.acked) - Number(a.acked) || a.time - b.time).slice(0, Math.max(count, 0));
}
