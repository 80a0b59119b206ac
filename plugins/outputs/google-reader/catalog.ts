import { type Arrival, BadInputError, type FeedSummary, type Main, type Timeline } from 'busybird';
import { escapeTitle, labelIn, NO_FOLDER, stateIn, TIMELINES_FOLDER, timelineId } from './names.ts';

/**
 * What an app sees as a subscription: either a feed, or a timeline with its statuses that belong to no feed in the
 * catalog.
 */
export interface ReaderSubscription {
  id: string;
  /** The title in the form that is sent to apps. */
  title: string;
  folders: string[];
  /** The timeline's name. For a feed, this is the timeline in which its statuses are looked for first. */
  timeline: string;
  feed?: FeedSummary;
}

export interface FeedSubscription extends ReaderSubscription {
  feed: FeedSummary;
}

/** An arrival, with the subscription under which apps show it. */
export interface Item extends Arrival {
  subscription: ReaderSubscription;
}

/** Builds the current catalog. Every request calls this again, since the config may have changed. */
export type ReadCatalog = () => Promise<Catalog>;

/**
 * A snapshot of the subscriptions, which also tells which subscription a status belongs to. If it is given no feeds,
 * the subscriptions are just the timelines.
 */
export class Catalog {
  /** The subscriptions that are feeds, by feed id. */
  readonly feeds = new Map<string, FeedSubscription>();
  /** The subscriptions that are timelines, by timeline name. */
  readonly timelines = new Map<string, ReaderSubscription>();
  /** The names of the timelines to which starred statuses are copied. */
  readonly #starTargets = new Set<unknown>();

  constructor(
    readonly main: Main,
    feeds: FeedSummary[],
  ) {
    for (const { name } of main.getAllTimelines()) {
      this.timelines.set(name, { id: timelineId(name), title: name, folders: [TIMELINES_FOLDER], timeline: name });
      this.#starTargets.add(main.getTimelineConfig(name, 'copy_starred_to'));
    }
    for (const feed of feeds) {
      this.feeds.set(feed.id, {
        id: `feed/${feed.id}`,
        title: escapeTitle(feed.title),
        folders: feed.folders.length > 0 ? feed.folders : [NO_FOLDER],
        timeline: this.#timelinesFor(feed)[0]?.name ?? '',
        feed,
      });
    }
  }

  get all(): ReaderSubscription[] {
    return [...this.feeds.values(), ...this.timelines.values()];
  }

  /**
   * Returns the subscriptions in a feed's or a folder's stream. Returns undefined for a state such as "starred", which
   * selects single items and not whole subscriptions.
   */
  inStream(stream: string): ReaderSubscription[] | undefined {
    if (stateIn(stream) !== undefined) return undefined;
    if (stream.startsWith('feed/')) {
      return this.all.filter(
        ({ id, feed, timeline }) => stream === id || stream === `feed/${feed ? (feed.url ?? feed.id) : timeline}`,
      );
    }
    const label = labelIn(stream);
    if (label === undefined) throw new BadInputError(`${JSON.stringify(stream)} is not the id of a stream`);
    const filed = this.all.filter(({ folders }) => folders.includes(label));
    return filed.length > 0 ? filed : [this.timelines.get(label) ?? []].flat();
  }

  /** Gives undefined if the arrival's timeline has left the config. */
  itemOf(arrival: Arrival): Item | undefined {
    const ofTimeline = this.timelines.get(arrival.timeline);
    return ofTimeline && { ...arrival, subscription: this.feeds.get(`${arrival.status.busybird?.feed}`) ?? ofTimeline };
  }

  /**
   * Whether the item is hidden because a preferred timeline has a copy of it. A feed shows each entry once, however
   * many timelines hold it.
   */
  async isSpareCopy(item: Item): Promise<boolean> {
    const { feed, timeline: first } = item.subscription;
    if (!feed || item.timeline === first) return false;
    for (const timeline of this.#timelinesFor(feed)) {
      if (timeline.name === item.timeline) break;
      if (await hasCopy(timeline, item)) return true;
    }
    return false;
  }

  /**
   * Returns the timelines in which to mark the item and its copies. A copy that was made by starring is left alone, as
   * it is waiting to be read later.
   */
  async timelinesToMark(item: Item): Promise<Timeline[]> {
    const marked = [this.main.timeline(item.timeline)];
    for (const timeline of item.subscription.feed ? this.main.getAllTimelines() : []) {
      if (timeline.name === item.timeline || this.#starTargets.has(timeline.name)) continue;
      if (await hasCopy(timeline, item)) marked.push(timeline);
    }
    return marked;
  }

  /**
   * Returns all timelines, since a filter may send an entry to any of them, in order of preference: the feed's own
   * timelines, other visible timelines, hidden timelines, and last the targets of `copy_starred_to`.
   */
  #timelinesFor({ timelines: own }: FeedSummary): Timeline[] {
    const rank = (timeline: Timeline): number => {
      if (this.#starTargets.has(timeline.name)) return 3;
      if (this.main.getTimelineConfig(timeline.name, 'hidden')) return 2;
      return own.includes(timeline.name) ? 0 : 1;
    };
    return this.main.getAllTimelines().toSorted((a, b) => rank(a) - rank(b));
  }
}

async function hasCopy(timeline: Timeline, { status }: Item): Promise<boolean> {
  const [copy] = await timeline.getStatuses({ maxId: status.id, count: 1 });
  return copy?.id === status.id && copy.busybird?.feed === status.busybird?.feed;
}
