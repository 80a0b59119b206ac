import type { FeedName } from '../../status/feed.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { removeState, spacePrefix, statePages } from '../../storage/state.ts';
import type { Clock } from '../../system/clock.ts';
import { Limiter } from '../../system/limiter.ts';
import { REMEMBER_FOR } from '../entries/seen.ts';
import { bind, type ConfiguredFeed, hexDigest, slotOf } from './binding.ts';
import { differs, entryOf, FEED_RECORDS, type FeedRecord, FollowedFeed } from './followed-feed.ts';
import { type FirstListing, FormerFeeds } from './recognition.ts';

/** All feeds that the store knows, and which of them the config follows. */
export class Feeds {
  readonly #byId = new Map<string, FollowedFeed>();
  #bySlot = new Map<string, FollowedFeed>();
  #former: FormerFeeds | undefined;
  /** Lock held while a feed's identity is being changed. */
  readonly #identityLock = new Limiter(1, 1);

  constructor(
    private readonly storage: StatusStorage,
    private readonly clock: Clock,
    /** Kept current with each feed's title, address and folders. */
    private readonly names: Map<string, FeedName>,
  ) {}

  async load(): Promise<void> {
    for await (const page of statePages(this.storage, { prefix: FEED_RECORDS })) {
      for (const { value } of page) this.add(value as FeedRecord);
    }
  }

  all(): FollowedFeed[] {
    return [...this.#byId.values()];
  }

  add(record: FeedRecord): FollowedFeed {
    const feed = this.#byId.get(record.id) ?? new FollowedFeed(this.storage, this.clock, record, this.names);
    feed.amend(record);
    this.#byId.set(record.id, feed);
    this.#former = undefined;
    return feed;
  }

  /** Gives undefined if a reload has taken it out of the config. */
  find(configured: ConfiguredFeed): FollowedFeed | undefined {
    return this.#bySlot.get(slotOf(configured));
  }

  of(configured: ConfiguredFeed): FollowedFeed {
    const feed = this.find(configured);
    if (!feed) throw new Error('the input was stopped');
    return feed;
  }

  /** The feeds that a listener's own feed carries. */
  carriedBy({ id, record: { address } }: FollowedFeed): FollowedFeed[] {
    return address === undefined ? this.all().filter(({ record }) => record.carrier === id) : [];
  }

  /** Returns a carried feed by the listener's key for it. Its record is saved if it is new or has a new title. */
  async carried(carrier: FollowedFeed, key: string, ownTitle: string | undefined): Promise<FollowedFeed> {
    const id = hexDigest(`${carrier.id} ${key}`);
    const known = this.#byId.get(id);
    const { input, url } = carrier.record;
    const record: FeedRecord = {
      id,
      input,
      carrier: carrier.id,
      url: url && `${url}#${encodeURI(key.toWellFormed())}`,
      memory: spacePrefix(`source feed ${id}`),
      ownTitle: ownTitle ?? known?.record.ownTitle,
      fallbackTitle: key,
    };
    if (known && !differs(known.record, record)) return known;
    await this.storage.putState({ entries: [entryOf(record)] });
    return this.add(record);
  }

  /** Makes the configured feeds the followed ones. Unless `save` is true, the change is made in memory only. */
  follow(configured: ConfiguredFeed[], save: boolean, memories?: Map<ConfiguredFeed, string>): Promise<void> {
    return this.#identityLock.run('', async () => {
      const records = this.all().flatMap(({ record }) => (record.carrier ? [] : record));
      const bound = [...bind(configured, records, memories).values()];
      const staying = new Set(bound.map(({ id }) => id));
      const leaving = records.filter(({ id, leftAt }) => !staying.has(id) && leftAt === undefined);
      const changed = [...bound, ...leaving.map((record) => ({ ...record, leftAt: this.clock.now() }))].filter(
        (record) => {
          const known = this.#byId.get(record.id);
          return !known || differs(known.record, record);
        },
      );
      if (save) await this.storage.putState({ entries: changed.map(entryOf) });
      for (const record of changed) this.add(record);
      this.#bySlot = new Map(bound.map((record) => [slotOf(record), this.#byId.get(record.id) as FollowedFeed]));
    });
  }

  /**
   * If a new feed's first entries match a feed that has left the config, the earlier feed replaces the new one and is
   * returned.
   */
  async recognise(fresh: FollowedFeed, firstListing: FirstListing): Promise<FollowedFeed | undefined> {
    return this.#identityLock.run('', async () => {
      if (fresh.record.leftAt !== undefined) throw new Error('the input was stopped');
      this.#former ??= await FormerFeeds.of(
        this.all().filter(({ record }) => record.leftAt !== undefined && record.hasEntries),
      );
      const earlier = this.#former.take(firstListing);
      if (!earlier) return undefined;
      const { input, address, login, stateSuffix, url, title, fallbackTitle, folders } = fresh.record;
      const changes = { input, address, login, stateSuffix, url, title, fallbackTitle, folders, leftAt: undefined };
      const entries = [entryOf({ ...earlier.record, ...changes }), { key: FEED_RECORDS + fresh.id, value: undefined }];
      await this.storage.putState({ entries }).catch((error: unknown) => {
        this.#former = undefined;
        throw error;
      });
      earlier.amend(changes);
      this.#byId.delete(fresh.id);
      this.#bySlot.set(slotOf(changes), earlier);
      await removeState(this.storage, fresh.record.memory);
      return earlier;
    });
  }

  /** Forgets the feeds that left the config long ago. */
  expire(): Promise<void> {
    return this.#identityLock.run('', async () => {
      const due = this.all().filter(({ record }) => (record.leftAt ?? Infinity) + REMEMBER_FOR <= this.clock.now());
      for (const { record } of due.flatMap((feed) => [...this.carriedBy(feed), feed])) {
        await removeState(this.storage, record.memory);
        await this.storage.putState({ entries: [{ key: FEED_RECORDS + record.id, value: undefined }] });
        this.#byId.delete(record.id);
        this.#former = undefined;
      }
    });
  }
}
