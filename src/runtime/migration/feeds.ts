import { ID_PREFIX } from '../../status/names.ts';
import { type StoredStatus, withBusybird } from '../../status/status.ts';
import type { Arrival, Origin, StateEntry, StatusStorage } from '../../storage/contract.ts';
import { dayOf } from '../../storage/optional.ts';
import { type Kept, spacePrefix, statePages, statePrefix } from '../../storage/state.ts';
import { walkArrivals } from '../../storage/walk.ts';
import type { Clock } from '../../system/clock.ts';
import { ProgressLine } from '../../system/progress.ts';
import { asListed } from '../../timeline/as-listed.ts';
import { DROPS, DropLog, isMove, type StoredDrop } from '../../timeline/drops.ts';
import { entryTime } from '../entries/entry-time.ts';
import { REMEMBER_FOR, type SeenEntry } from '../entries/seen.ts';
import { type ConfiguredFeed, hexDigest } from '../feeds/binding.ts';
import type { Feeds } from '../feeds/feeds.ts';
import { entryOf, type FollowedFeed } from '../feeds/followed-feed.ts';
import { HEALTH } from '../feeds/health.ts';
import { TALLY_SPAN } from '../feeds/tally.ts';
import { knownIds } from '../names/identities.ts';
import { MARKS, readFormat1, scopeIn, scopeOf } from './format-1.ts';
import { handOverMarks, movedMemories, withoutMemory } from './format-1-memories.ts';

const DONE = 'format/feeds';
/** How many of a feed's latest statuses stand in for what it listed last. */
const INHERITED = 100;
const SLICE = 1000;

export interface MigrationDeps {
  storage: StatusStorage;
  clock: Clock;
  feeds: Feeds;
}

/** What a feed's stored statuses tell of it. */
interface Findings {
  entries: Map<string, SeenEntry>;
  /** The marks that format 1 had for those entries. */
  marks: string[];
  ownTitle: string | undefined;
  lastEntryAt: number;
  days: Record<number, [number, number]>;
}

/**
 * Gives a store from before feeds had ids its feeds, and makes the configured ones followed. This needs the config, so
 * it is not the storage's work. Every step can be done again, and the last commit marks the end.
 */
export async function migrateFeeds(deps: MigrationDeps, configured: ConfiguredFeed[]): Promise<void> {
  const { storage, feeds } = deps;
  if (await storage.getState({ key: DONE })) return;
  await feeds.follow(configured, true, await movedMemories(storage, configured));
  const unpolled = await withoutMemory(storage, feeds.all());
  const migration = new Migration(deps, configured, await knownIds(storage, 'input'), unpolled);
  await migration.markStatuses();
  await migration.markDrops();
  await migration.letMemoriesExpire();
  await handOverMarks(storage, feeds.all(), (feed) => migration.marksOf(feed));
  const entries = [...migration.inheritance(), { key: DONE, value: true }];
  if (!(await storage.getState({ key: DONE }))) await storage.putState({ entries });
}

class Migration {
  readonly #findings = new Map<FollowedFeed, Findings>();
  readonly #byInput = new Map<string, ConfiguredFeed[]>();
  readonly #found = new Map<string, FollowedFeed | undefined>();

  constructor(
    private readonly deps: MigrationDeps,
    private readonly configured: ConfiguredFeed[],
    private readonly inputIds: Map<string, string>,
    private readonly unpolled: Set<FollowedFeed>,
  ) {
    for (const feed of configured) {
      if (!this.#byInput.get(feed.inputName)?.push(feed)) this.#byInput.set(feed.inputName, [feed]);
    }
  }

  async markStatuses(): Promise<void> {
    const { storage } = this.deps;
    const progress = new ProgressLine();
    const last = await storage.getLastArrival();
    const unmarked = new Map<string, Map<string, string>>();
    const mark = async (timeline: string, feeds: Map<string, string>): Promise<void> => {
      const edit = (status: StoredStatus) => ({ status: withBusybird(status, { feed: feeds.get(status.id) }) });
      await storage.editStatuses({ timeline, ids: [...feeds.keys()], edit });
      feeds.clear();
    };
    for await (const arrival of walkArrivals(storage, { newestFirst: true })) {
      const { number, timeline, status } = arrival;
      progress.show(`giving statuses their feeds: ${Math.floor((100 * (last - number)) / last)}%`);
      const feed = this.#note(arrival, false);
      if (!feed || status.busybird?.feed !== undefined) continue;
      const feeds = unmarked.get(timeline) ?? new Map<string, string>();
      unmarked.set(timeline, feeds.set(status.id, feed.id));
      if (feeds.size === SLICE) await mark(timeline, feeds);
    }
    for (const [timeline, feeds] of unmarked) await mark(timeline, feeds);
    progress.clear();
  }

  async markDrops(): Promise<void> {
    const { storage } = this.deps;
    for await (const page of statePages(storage, { prefix: DROPS, reverse: true })) {
      const entries = page.flatMap(({ key, value }) => {
        const { status, steps, droppedAt } = value as StoredDrop;
        const feed = isMove({ steps })
          ? this.#feedOf(status)
          : this.#note({ status, trace: steps, arrivedAt: droppedAt }, true);
        const marked = withBusybird(status, { feed: status.busybird?.feed ?? feed?.id });
        return DropLog.refile(storage, key, { status: feed ? marked : status, steps, droppedAt });
      });
      await storage.putState({ entries });
    }
  }

  /**
   * Format 1 kept feeds' memories for ever, so this gives them an expiry. The health of a feed that is still followed
   * loses its expiry at the next poll.
   */
  async letMemoriesExpire(): Promise<void> {
    const { storage, clock } = this.deps;
    const expires = clock.now() + REMEMBER_FOR;
    for await (const page of statePages(storage, { prefix: statePrefix('source') })) {
      const lasting = page.filter(({ key }) => key.endsWith(`/=${MARKS}`) || key.endsWith(`/=${HEALTH}`));
      await storage.putState({
        entries: lasting.map(({ key, value }) => ({ key, value: { expires, ...(value as Kept) } })),
      });
    }
  }

  marksOf(feed: FollowedFeed): string[] {
    return this.#findings.get(feed)?.marks ?? [];
  }

  /** What lets a feed be recognised, and its entries be judged, before it has been polled again. */
  inheritance(): StateEntry[] {
    return [...this.#findings].flatMap(([feed, { entries, ownTitle, lastEntryAt, days }]) => {
      feed.amend({ ownTitle, hasEntries: true });
      return [entryOf(feed.record), feed.seen.inherit([...entries.values()]), feed.tally.inherit(lastEntryAt, days)];
    });
  }

  #note(
    arrival: Pick<Arrival, 'status' | 'trace' | 'arrivedAt'> & { origin?: Origin },
    isDropped: boolean,
  ): FollowedFeed | undefined {
    const { status, arrivedAt } = arrival;
    const feed = this.#feedOf(status);
    if (!feed) return undefined;
    const findings: Findings = this.#findings.get(feed) ?? {
      entries: new Map(),
      marks: [],
      ownTitle: ID_PREFIX.test(status.id) ? asListed(arrival).user?.screen_name : undefined,
      lastEntryAt: -Infinity,
      days: {},
    };
    this.#findings.set(feed, findings);
    findings.lastEntryAt = Math.max(findings.lastEntryAt, entryTime(status, arrival.origin, arrivedAt));
    if (findings.entries.has(status.id)) return feed;
    if (findings.entries.size < (isDropped ? 2 : 1) * INHERITED) {
      const { facts, mark } = readFormat1(asListed(arrival), arrivedAt);
      findings.entries.set(status.id, { id: status.id, ...facts });
      findings.marks.push(mark);
    }
    if (arrivedAt > this.deps.clock.now() - TALLY_SPAN) {
      const [came, dropped] = findings.days[dayOf(arrivedAt)] ?? [0, 0];
      findings.days[dayOf(arrivedAt)] = [came + 1, dropped + Number(isDropped)];
    }
    return feed;
  }

  #feedOf({ id, busybird }: StoredStatus): FollowedFeed | undefined {
    const input: unknown = busybird?.source;
    if (typeof input !== 'string') return undefined;
    const prefix = ID_PREFIX.exec(id)?.[1];
    const scope = scopeIn(id);
    const key = `${prefix} ${scope} ${input}`;
    if (!this.#found.has(key)) this.#found.set(key, this.#find(input, prefix, scope));
    return this.#found.get(key);
  }

  /** Finds a status's feed by the prefix of its id, or else by its input, if that input has only one feed. */
  #find(input: string, prefix: string | undefined, scope: string | undefined): FollowedFeed | undefined {
    const { feeds, clock } = this.deps;
    const inputId = this.inputIds.get(input) ?? '';
    const own = this.#byInput.get(input) ?? [];
    // Of feeds that differ only in their user names, format 1 polled the last.
    const named = [...own.toReversed(), ...this.configured].find(
      (feed) => feed.wantedId === prefix || (scope !== undefined && scopeOf(feed, inputId) === scope),
    );
    const [only] = own.length === 1 && (prefix === undefined || own[0]?.url === null) ? own : [];
    if (named) return feeds.of(named);
    const isAtNewAddress = only?.address !== undefined && only.url !== null && this.unpolled.has(feeds.of(only));
    if (only && !isAtNewAddress) return feeds.of(only);
    const id = prefix ?? (only ? hexDigest(`former ${only.input}`) : scope && hexDigest(scope));
    if (id === undefined) return undefined;
    // The feed has left the config, or its address has been edited. The entries of the next poll will show which.
    const former = { input: inputId, address: id, url: null, fallbackTitle: input };
    return feeds.add({ id, memory: spacePrefix(`source ${id}`), ...former, leftAt: clock.now() });
  }
}
