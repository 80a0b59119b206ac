import { selectArrivals, type Timeline } from 'busybird';
import type { Catalog, ReaderSubscription } from './catalog.ts';

/** How many unread items each subscription has. */
export async function countUnread(catalog: Catalog): Promise<Map<ReaderSubscription, number>> {
  const counts = new Map<ReaderSubscription, number>();
  for (const timeline of catalog.main.getAllTimelines()) {
    for await (const [subscription, count] of sharesOf(timeline, catalog)) {
      counts.set(subscription, (counts.get(subscription) ?? 0) + count);
    }
  }
  return counts;
}

/**
 * Yields a timeline's unread counts by subscription. The store's counters are enough, except that they include spare
 * copies. Statuses are read only if the timeline may hold such copies.
 */
async function* sharesOf(timeline: Timeline, catalog: Catalog): AsyncGenerator<[ReaderSubscription, number]> {
  const { main, feeds, timelines } = catalog;
  const [{ total }, byFeed] = await Promise.all([
    timeline.getUnackedCounts(),
    feeds.size > 0 ? timeline.getUnackedByFeed() : [],
  ]);
  let unclaimed = total;
  let mayHaveSpares = false;
  for (const [id, count] of byFeed) {
    const subscription = feeds.get(id);
    if (!subscription) continue;
    unclaimed -= count;
    mayHaveSpares ||= subscription.timeline !== timeline.name;
    if (subscription.timeline === timeline.name) yield [subscription, count];
  }
  const own = timelines.get(timeline.name);
  if (own) yield [own, unclaimed];
  if (!mayHaveSpares) return;

  const query = main.parseQuery('is:unread');
  for await (const arrival of selectArrivals(main.storage, { query, timelines: [timeline.name] })) {
    const item = catalog.itemOf(arrival);
    if (!item || item.subscription.timeline === timeline.name) continue;
    if (!(await catalog.isSpareCopy(item))) yield [item.subscription, 1];
  }
}
