/** Corrects each feed's count of the entries that no timeline kept, for those that were restored since. */
import { feedIdOf } from '../../status/status.ts';
import type { StateEntry, StatusStorage } from '../../storage/contract.ts';
import { dayOf } from '../../storage/optional.ts';
import { hasExpired, type Kept, statePages, statePrefix } from '../../storage/state.ts';
import type { Clock } from '../../system/clock.ts';
import type { Drop } from '../../timeline/drops.ts';
import { recordsNamed } from '../../timeline/records.ts';
import { TALLY_SPAN } from './tally.ts';

const RESTORED = statePrefix('restored');
const DAY = 86_400_000;

interface Restored {
  feed: string;
  count: number;
}

/** What to commit with these drops as they are restored. It expires when their day leaves the feed's tally. */
export async function restoredEntries(storage: StatusStorage, clock: Clock, drops: Drop[]): Promise<StateEntry[]> {
  const uncounted = await storedAmong(storage, drops);
  const groups = new Map<string, Restored & { key: string; expires: number }>();
  for (const drop of drops) {
    const feed = feedIdOf(drop.status);
    if (feed === undefined || uncounted.has(drop.status.id) || (await wasKeptAtFirst(storage, clock, drop))) continue;
    uncounted.add(drop.status.id);
    const expires = (dayOf(drop.droppedAt) + 1) * DAY + TALLY_SPAN;
    const group = groups.get(`${feed} ${expires}`) ?? { key: RESTORED + drop.key, expires, feed, count: 0 };
    groups.set(`${feed} ${expires}`, { ...group, count: group.count + 1 });
  }
  return Array.from(groups.values(), ({ key, expires, ...value }) => ({ key, value: { value, expires } }));
}

/** For each feed id, how many of the entries that its tally counts as dropped have been restored. */
export async function restoredByFeed(storage: StatusStorage, clock: Clock): Promise<Map<string, number>> {
  const totals = new Map<string, number>();
  for await (const page of statePages(storage, { prefix: RESTORED })) {
    for (const kept of page.map(({ value }) => value as Kept)) {
      const { feed, count } = kept.value as Restored;
      if (!hasExpired(kept, clock)) totals.set(feed, (totals.get(feed) ?? 0) + count);
    }
  }
  return totals;
}

/** The ids of the dropped statuses that are stored in some timeline. */
async function storedAmong(storage: StatusStorage, drops: Drop[]): Promise<Set<string>> {
  const query = drops.map(({ status }) => status.id);
  const timelines = [...(await storage.getTimelineSizes()).keys()];
  const found = await Promise.all(timelines.map((timeline) => storage.contains({ timeline, query })));
  return new Set(found.flatMap(({ contained }) => contained));
}

/** The tally counts an entry as kept if it was held or stored, even if it was taken out later. */
async function wasKeptAtFirst(storage: StatusStorage, clock: Clock, { status, steps }: Drop): Promise<boolean> {
  if (steps.some(({ action }) => action === 'held')) return true;
  return (await recordsNamed(storage, clock, status.id, 10)).some(({ arrival }) => arrival !== undefined);
}
