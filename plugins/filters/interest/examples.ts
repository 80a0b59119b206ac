import { hash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { type Arrival, isStarred, type StatusStorage, truncate, variablesOf, walkArrivals } from 'busybird';
import { type StatusTerms, termsOf } from './terms.ts';

const MOST_RECENT = 2000;
/**
 * If the rule's own timelines have fewer unstarred statuses than this, recent statuses are taken from all timelines.
 */
const FEWEST_OWN = 20;
/**
 * Offsets in the arrival log from a starred status to its peers. Its direct neighbours would be a poor sample, as they
 * come from the same poll of the same feed.
 */
const PEER_DISTANCES = [-113, 317];

/** A stored status to learn from. */
export interface Example extends StatusTerms {
  id: string;
  title: string;
  /** A hash that the copies of a status in several timelines have in common. */
  identity: string;
}

export interface Examples {
  /** Starred statuses from the same period and timelines as `recent`. */
  recentStars: Example[];
  /** The latest unstarred statuses. A new status is ranked among these. */
  recent: Example[];
  otherStars: Example[];
  /**
   * Unstarred statuses from the same periods as `otherStars`. Without them, the model would learn that old statuses are
   * interesting.
   */
  peers: Example[];
}

/**
 * Reads examples from the store. It caches the examples of the last read, as splitting them into words is most of the
 * work.
 */
export class ExampleReader {
  #known = new Map<string, Example>();

  constructor(private readonly storage: StatusStorage) {}

  async read(stars: Arrival[], ownTimelines: string[]): Promise<Examples> {
    const own = await this.#latestUnstarred(ownTimelines);
    const timelines = own.length >= FEWEST_OWN ? ownTimelines : undefined;
    const recent = timelines ? own : await this.#latestUnstarred();
    const since = recent[MOST_RECENT - 1]?.number ?? 0;
    const isRecent = ({ number, timeline }: Arrival): boolean =>
      number > since && (timelines?.includes(timeline) ?? true);
    const otherStars = stars.filter((star) => !isRecent(star));

    const known = new Map<string, Example>();
    // Each status is used only once, as a copy would reveal a starred status that the self-test has held out.
    const identities = new Set<string>();
    const convert = async (arrivals: Arrival[]): Promise<Example[]> => {
      const examples: Example[] = [];
      for (const arrival of arrivals) {
        const key = versionOf(arrival);
        if (!this.#known.has(key)) await setImmediate();
        const example = this.#known.get(key) ?? exampleOf(arrival);
        known.set(key, example);
        if (!identities.has(example.identity)) examples.push(example);
        identities.add(example.identity);
      }
      return examples;
    };
    const examples = {
      recentStars: await convert(stars.filter(isRecent)),
      otherStars: await convert(otherStars),
      recent: await convert(recent),
      peers: await convert(await this.#peersOf(otherStars)),
    };
    this.#known = known;
    return examples;
  }

  async #latestUnstarred(timelines?: string[]): Promise<Arrival[]> {
    const found: Arrival[] = [];
    for await (const arrival of walkArrivals(this.storage, { timelines, newestFirst: true })) {
      if (!isStarred(arrival.status) && found.push(arrival) === MOST_RECENT) break;
    }
    return found;
  }

  async #peersOf(stars: Arrival[]): Promise<Arrival[]> {
    const found: Arrival[] = [];
    for (const after of stars.flatMap(({ number }) => PEER_DISTANCES.map((distance) => number + distance))) {
      found.push(...(await this.storage.getArrivals({ after: Math.max(after, 0), count: 1 })));
    }
    return found.filter(({ status }) => !isStarred(status));
  }
}

/** Returns a key that identifies a stored status, and that changes when the feed edits the status. */
export function versionOf({ number, status }: Arrival): string {
  return `${number} ${status.busybird?.edited_at}`;
}

function exampleOf({ status }: Arrival): Example {
  const { text, link } = variablesOf(status);
  const { words, origins } = termsOf(status);
  const identity = hash('sha1', JSON.stringify([text, link || [...words.keys(), ...origins]]), 'base64');
  return { id: status.id, title: truncate(text, 100), identity, words, origins };
}
