import { isDeepStrictEqual } from 'node:util';
import type { FeedName } from '../../status/feed.ts';
import type { StateEntry, StatusStorage } from '../../storage/contract.ts';
import { StateSpace } from '../../storage/state.ts';
import type { Clock } from '../../system/clock.ts';
import { SeenEntries } from '../entries/seen.ts';
import { HealthRecord } from './health.ts';
import { Tally } from './tally.ts';

export const FEED_RECORDS = 'feed/';

/** What the store knows a feed by. It outlasts the feed's place in the config. */
export interface FeedRecord {
  id: string;
  /** The id of the input that follows it, or did last. */
  input: string;
  /** A digest of its address or command. Without one, it is the only feed of its input. */
  address?: string;
  /** A digest of the user name in its address, which may be empty. A record from before these were kept has none. */
  login?: string;
  /** Keeps its plugin's state apart from that of another feed with the same input and address. */
  stateSuffix?: string;
  /** Set for a feed that a listener carries, such as a sender in a mailbox. It is the id of the listener's own feed. */
  carrier?: string;
  /** Without secrets. */
  url: string | null;
  /** The key prefix of the feed's health and seen entries. */
  memory: string;
  /** The title from the config, the title that the feed gives itself, and a fallback. */
  title?: string;
  ownTitle?: string;
  fallbackTitle: string;
  site?: string;
  folders?: string[];
  /** Set once it has listed an entry. Until then it may turn out to be an earlier feed at a new address. */
  hasEntries?: boolean;
  /** When it left the config. */
  leftAt?: number;
}

/** One feed, with all that the runtime remembers of it. */
export class FollowedFeed {
  /** The runtime's own space for the feed, which its plugin cannot reach. */
  readonly memory: StateSpace;
  readonly health: HealthRecord;
  readonly seen: SeenEntries;
  readonly tally: Tally;
  #record: FeedRecord;

  constructor(
    storage: StatusStorage,
    clock: Clock,
    record: FeedRecord,
    private readonly names: Map<string, FeedName>,
  ) {
    this.memory = new StateSpace(storage, clock, { prefix: record.memory });
    this.health = new HealthRecord(storage, this.memory);
    this.seen = new SeenEntries(this.memory);
    this.tally = new Tally(this.memory);
    this.#record = record;
    this.amend({});
  }

  get record(): FeedRecord {
    return this.#record;
  }

  get id(): string {
    return this.#record.id;
  }

  get title(): string {
    const { title, ownTitle, fallbackTitle } = this.#record;
    return title || ownTitle || fallbackTitle;
  }

  /** Changes the record in memory, and returns the state entries that save the change. */
  amend(changes: Partial<FeedRecord>): StateEntry[] {
    const before = this.#record;
    this.#record = { ...before, ...changes };
    const { url, folders = [], leftAt } = this.#record;
    // A feed that has left the config keeps its title for its old statuses, but is in no folder.
    this.names.set(this.id, { title: this.title, url, folders: leftAt === undefined ? folders : [] });
    return differs(before, changes) ? [entryOf(this.#record)] : [];
  }
}

export function differs(record: FeedRecord, changes: Partial<FeedRecord>): boolean {
  return Object.entries(changes).some(([key, value]) => !isDeepStrictEqual(record[key as keyof FeedRecord], value));
}

export function entryOf(record: FeedRecord): StateEntry {
  return { key: FEED_RECORDS + record.id, value: record };
}
