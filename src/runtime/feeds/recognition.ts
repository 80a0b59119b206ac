import type { Facts } from '../../feed/facts.ts';
import { resembles } from '../entries/evidence.ts';
import type { FeedRecord, FollowedFeed } from './followed-feed.ts';

/** Past this many entries with one title, that title tells nothing. */
const MOST_ALIKE = 50;

/** What a feed that is new to the config has listed. */
export interface FirstListing extends Pick<FeedRecord, 'input' | 'login' | 'url' | 'ownTitle'> {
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

  /** Finds the former feed that matches a new feed's first listing, if any, and removes it from the candidates. */
  take(firstListing: FirstListing): FollowedFeed | undefined {
    const found = this.#byEntries(firstListing) ?? this.#byPlace(firstListing);
    if (found) this.#listings.delete(found);
    return found;
  }

  #byEntries({ entries, ownTitle }: FirstListing): FollowedFeed | undefined {
    const shared = new Map<FollowedFeed, Set<Facts>>();
    for (const entry of entries) {
      for (const { feed, facts } of keysOf(entry).flatMap((key) => this.#byFact.get(key) ?? [])) {
        if (resembles(entry, facts)) shared.set(feed, (shared.get(feed) ?? new Set<Facts>()).add(entry));
      }
    }
    const convinces = ([feed, known]: [FollowedFeed, Set<Facts>]): boolean => {
      const listed = this.#listings.get(feed);
      if (!listed) return false;
      const isMostlyKnown = 2 * known.size > Math.min(listed.length, entries.length);
      if (isMostlyKnown && (known.size > 1 || entries.length === 1)) return true;
      // Two sections of a site share an article now and then, and so does an aggregator with each of the feeds that it
      // reads.
      return ownTitle === feed.record.ownTitle && countStrangers(entries, known, listed) < known.size;
    };
    return [...shared].filter(convinces).sort(([, a], [, b]) => b.size - a.size)[0]?.[0];
  }

  /**
   * Matches a feed that shares no entry with a former feed, where only a secret or a command was edited and all else
   * agrees.
   */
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

/** How many of the entries are unknown to a former feed, although they are old enough for it to have listed them. */
function countStrangers(entries: Facts[], known: Set<Facts>, listed: Facts[]): number {
  const newest = listed.reduce((latest, { date = 0 }) => Math.max(latest, date), 0);
  const firstKnown = entries.findIndex((entry) => known.has(entry));
  const isOld = ({ date }: Facts, index: number): boolean => (date === undefined ? index > firstKnown : date <= newest);
  return entries.filter((entry, index) => !known.has(entry) && isOld(entry, index)).length;
}

function keysOf({ title, guid, link }: Facts): string[] {
  return [title, guid && link && `${guid} ${link}`].filter((key) => key !== undefined);
}
