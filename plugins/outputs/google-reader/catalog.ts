import { type Arrival, BadInputError, type FeedSummary, type Main, type Timeline } from 'busybird';
import { escapeTitle, labelIn, NO_FOLDER, stateIn, TIMELINES_FOLDER, timelineId } from './names.ts';

/** A feed, or else a timeline with those of its statuses that no feed in the catalog claims. */
export interface ReaderSubscription {
  id: string;
  /** As apps get it. */
  title: string;
  folders: string[];
  /** Of a feed, the one in which its statuses are looked for first. */
  timeline: string;
  feed?: FeedSummary;
}

export interface FeedSubscription extends ReaderSubscription {
  feed: FeedSummary;
}

/** An arrival, and where apps file it. */
export interface Item extends Arrival {
  subscription: ReaderSubscription;
}

/** Each call reads it anew, since the config may have changed. */
export type ReadCatalog = () => Promise<Catalog>;

/** The subscriptions at one moment, and which of them each status belongs to. Without feeds, they are the timelines. */
export class Catalog {
  /** By the feed's id. */
  readonly feeds = new Map<string, FeedSubscription>();
  /** By the timeline's name. */
  readonly timelines = new Map<string, ReaderSubscription>();
  /** The names of the timelines that get a copy of what is starred. */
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

  /** The subscriptions of a feed's or a folder's stream. A state holds none as a whole, and gives undefined. */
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

  /** A feed shows an entry once, however many timelines hold it. This tells whether another copy stands for this one. */
  async isSpareCopy(item: Item): Promise<boolean> {
    const { feed, timeline: first } = item.subscription;
    if (!feed || item.timeline === first) return false;
    for (const timeline of this.#timelinesFor(feed)) {
      if (timeline.name === item.timeline) break;
      if (await hasCopy(timeline, item)) return true;
    }
    return false;
  }

  /** Where a mark on an item goes. The copy that a star made is left alone, as it waits to be read later. */
  async timelinesToMark(item: Item): Promise<Timeline[]> {
    const marked = [this.main.timeline(item.timeline)];
    for (const timeline of item.subscription.feed ? this.main.getAllTimelines() : []) {
      if (timeline.name === item.timeline || this.#starTargets.has(timeline.name)) continue;
      if (await hasCopy(timeline, item)) marked.push(timeline);
    }
    return marked;
  }

  /** All timelines, since a filter may send an entry to any. Those where people read the feed come first. */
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
