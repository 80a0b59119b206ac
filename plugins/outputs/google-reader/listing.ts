import { walkArrivals } from 'busybird';
import type { Catalog, ReaderSubscription } from './catalog.ts';

/**
 * Decides which subscriptions are listed to apps. When feeds are listed, a timeline is listed too only once it has a
 * status that belongs to none of the feeds. The index cannot find statuses without a feed, so this class scans the
 * arrival log incrementally, and starts again when a feed leaves the config.
 */
export class ReaderListing {
  #scan = { known: [] as string[], upTo: 0, inUse: new Set<string>() };

  constructor(private readonly isByFeed: boolean) {}

  async of(catalog: Catalog): Promise<ReaderSubscription[]> {
    if (!this.isByFeed) return catalog.all;
    const { storage } = catalog.main;
    const names = [...catalog.timelines.keys()];
    const known = catalog.all.map(({ id }) => id);
    if (this.#isOutdated(catalog, new Set(known))) this.#scan = { known, upTo: 0, inUse: new Set() };
    this.#scan.known = known;

    const scan = this.#scan;
    const last = await storage.getLastArrival();
    const timelines = names.filter((name) => !scan.inUse.has(name));
    for await (const arrival of walkArrivals(storage, { timelines, after: scan.upTo, before: last + 1 })) {
      if (!catalog.itemOf(arrival)?.subscription.feed) scan.inUse.add(arrival.timeline);
    }
    scan.upTo = last;
    return catalog.all.filter(({ feed, timeline }) => feed || scan.inUse.has(timeline));
  }

  /**
   * Whether the scan must start again. The statuses of a removed feed now belong to their timelines, and a timeline
   * that has returned to the config has statuses that the scan skipped.
   */
  #isOutdated({ timelines }: Catalog, present: Set<string>): boolean {
    const { known } = this.#scan;
    return known.some((id) => !present.has(id)) || [...timelines.values()].some(({ id }) => !known.includes(id));
  }
}
