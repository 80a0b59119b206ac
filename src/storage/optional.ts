/** What a storage may offer, worked out from its other methods where it does not. */
import { feedIdOf, isAcked, isStarred } from '../status/status.ts';
import type { Arrival, FeedCounts, Insertion, StatusStorage } from './contract.ts';
import { walkArrivals } from './walk.ts';

const DAY = 86_400_000;

export async function getArrival(storage: StatusStorage, timeline: string, id: string): Promise<Arrival | undefined> {
  if (storage.getArrival) return storage.getArrival({ timeline, id });
  if ((await storage.contains({ timeline, query: id })).contained.length === 0) return undefined;
  for await (const arrival of walkArrivals(storage, { timelines: [timeline], newestFirst: true })) {
    if (arrival.status.id === id) return arrival;
  }
  return undefined;
}

/**
 * Resolves with how many statuses each insertion added. Without `insertTogether` they are written in order. The last
 * one carries the filters' memory, so a crash in between never saves that memory without the statuses.
 */
export async function insertAll(storage: StatusStorage, insertions: Insertion[]): Promise<number[]> {
  const together = storage.insertTogether?.(insertions);
  if (together) return together;
  const counts: number[] = [];
  for (const insertion of insertions) counts.push(await storage.putStatuses(insertion));
  return counts;
}

/** Resolves with what `change` has made of the value. */
export async function updateState<T>(storage: StatusStorage, key: string, change: (value?: T) => T): Promise<T> {
  if (storage.updateState) return (await storage.updateState({ key, change: (value) => change(value as T) })) as T;
  const value = change((await storage.getState({ key })) as T);
  await storage.putState({ entries: [{ key, value }] });
  return value;
}

export async function getArrivalAt(storage: StatusStorage, number: number): Promise<Arrival | undefined> {
  return (await storage.getArrivals({ after: number - 1, before: number + 1, count: 1 }))[0];
}

export async function getFeedCounts(
  storage: StatusStorage,
  timeline: string,
  since: number,
): Promise<Map<string, FeedCounts>> {
  if (storage.getFeedCounts) return storage.getFeedCounts({ timeline, since });
  const counts = new Map<string, FeedCounts>();
  for await (const { status, arrivedAt } of walkArrivals(storage, { timelines: [timeline] })) {
    const feed = feedIdOf(status);
    const unacked = Number(!isAcked(status));
    const starred = Number(isStarred(status) && dayOf(arrivedAt) >= dayOf(since));
    if (feed === undefined || unacked + starred === 0) continue;
    const known = counts.get(feed) ?? { unacked: 0, starred: 0 };
    counts.set(feed, { unacked: known.unacked + unacked, starred: known.starred + starred });
  }
  return counts;
}

/** Days since 1970, in UTC. */
export function dayOf(time: number): number {
  return Math.floor(time / DAY);
}
