import { walkArrivals } from 'busybird';
import type { Catalog, ReaderSubscription } from './catalog.ts';

/**
 * Which subscriptions apps are told of. Beside feeds, a timeline is listed only once it has a status of its own. The
 * index cannot find what has no feed, so this follows the log, and starts again when a feed leaves the config.
 */
export class ReaderListing {
  #survey = { known: [] as string[], upTo: 0, inUse: new Set<string>() };

  constructor(private readonly isByFeed: boolean) {}

  async of(catalog: Catalog): Promise<ReaderSubscription[]> {
    if (!this.isByFeed) return catalog.all;
    const { storage } = catalog.main;
    const names = [...catalog.timelines.keys()];
    const known = catalog.all.map(({ id }) => id);
    if (this.#isOutdated(catalog, new Set(known))) this.#survey = { known, upTo: 0, inUse: new Set() };
    this.#survey.known = known;

    const survey = this.#survey;
    const last = await storage.getLastArrival();
    const timelines = names.filter((name) => !survey.inUse.has(name));
    for await (const arrival of walkArrivals(storage, { timelines, after: survey.upTo, before: last + 1 })) {
      if (!catalog.itemOf(arrival)?.subscription.feed) survey.inUse.add(arrival.timeline);
    }
    survey.upTo = last;
    return catalog.all.filter(({ feed, timeline }) => feed || survey.inUse.has(timeline));
  }

  /** A feed that has left gives its statuses to their timelines, and a timeline that is back has some that were skipped. */
  #isOutdated({ timelines }: Catalog, present: Set<string>): boolean {
    const { known } = this.#survey;
    return known.some((id) => !present.has(id)) || [...timelines.values()].some(({ id }) => !known.includes(id));
  }
}
