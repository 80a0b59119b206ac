import type { Facts } from '../entries/facts.ts';
import { compare, resembles } from '../entries/matching-rules.ts';
import type { FeedRecord, FollowedFeed } from './followed-feed.ts';

/** Past this many entries with one title, that title tells nothing. */
const MOST_ALIKE = 50;

/** What a feed that is new to the config has listed. */
export interface FirstListing extends Pick<FeedRecord, 'input' | 'login' | 'url' | 'ownTitle' | 'site'> {
  entries: Facts[];
}

/** The feeds that have left the config, by what they listed last. */
export class FormerFeeds {
  readonly #listings = new Map<FollowedFeed, Facts[]>();
  readonly #byFact = new Map<string, { feed: FollowedFeed; facts: Facts }[]>();

  static async of(feeds: FollowedFeed[]): Promise<FormerFeeds> {
    const former = new FormerFeeds();
    for (const feed of feeds) former.#add(feed, (await feed.seen.listing())?.entries ?? []);
    return former;
  }

  /** The one that a new feed turns out to be, if any. It is then no longer among them. */
  take(firstListing: FirstListing): FollowedFeed | undefined {
    const found = this.#byEntries(firstListing) ?? this.#byPlace(firstListing);
    if (found) this.#listings.delete(found);
    return found;
  }

  /** An aggregator has a few entries in common with each of its sources, so a few count only under the same name. */
  #byEntries({ entries, ownTitle, site }: FirstListing): FollowedFeed | undefined {
    const votes = new Map<FollowedFeed, number>();
    for (const entry of entries) {
      const alike = keysOf(entry).flatMap((key) => this.#byFact.get(key) ?? []);
      const feeds = alike.filter(({ facts }) => resembles(compare(entry, facts))).map(({ feed }) => feed);
      for (const feed of new Set(feeds)) votes.set(feed, (votes.get(feed) ?? 0) + 1);
    }
    const convinces = ([feed, count]: [FollowedFeed, number]): boolean => {
      const listed = this.#listings.get(feed);
      const hasItsName = (ownTitle && ownTitle === feed.record.ownTitle) || (site && site === feed.record.site);
      return listed !== undefined && (Boolean(hasItsName) || 2 * count >= Math.min(listed.length, entries.length));
    };
    return [...votes].filter(convinces).sort(([, a], [, b]) => b - a)[0]?.[0];
  }

  /** With no entry in common: only a secret or a command was edited, and nothing says that it is another feed. */
  #byPlace({ entries, input, login, url, ownTitle }: FirstListing): FollowedFeed | undefined {
    const guids = new Set(entries.flatMap(({ guid }) => guid ?? []));
    const fits = ([{ record }, listed]: [FollowedFeed, Facts[]]): boolean =>
      record.input === input &&
      (record.login ?? login) === login &&
      record.url === url &&
      record.ownTitle === ownTitle &&
      !listed.some(({ guid }) => guid !== undefined && guids.has(guid));
    const [only, ...others] = [...this.#listings].filter(fits);
    return others.length === 0 ? only?.[0] : undefined;
  }

  #add(feed: FollowedFeed, entries: Facts[]): void {
    this.#listings.set(feed, entries);
    for (const facts of entries) {
      for (const key of keysOf(facts)) {
        const alike = this.#byFact.get(key) ?? [];
        if (alike.length < MOST_ALIKE) this.#byFact.set(key, [...alike, { feed, facts }]);
      }
    }
  }
}

function keysOf({ title, guid, link }: Facts): string[] {
  return [title, guid && link && `${guid} ${link}`].filter((key) => key !== undefined);
}
