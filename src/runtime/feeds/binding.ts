import { createHash } from 'node:crypto';
import { spacePrefix } from '../../storage/state.ts';
import type { FeedRecord } from './followed-feed.ts';

/** A feed as the config has it. */
export interface ConfiguredFeed
  extends Pick<FeedRecord, 'input' | 'address' | 'login' | 'url' | 'title' | 'fallbackTitle'> {
  inputName: string;
  folders: string[];
  /** The id that it gets if it is new and that id is free. For most feeds, the ids of their statuses start with it. */
  wantedId: string;
  /** Returns the name of a new feed's state space, given its input's id. Format 1 used the same name. */
  space(input: string): string;
}

type FeedLocation = Pick<FeedRecord, 'input' | 'address' | 'login'>;

/** Tells one configured feed from all others. */
export function slotOf(feed: FeedLocation): string {
  return `${placeOf(feed)} ${feed.login}`;
}

/** Feeds that share this differ only in their user names, and are called twins here. */
function placeOf({ input, address }: FeedLocation): string {
  return `${input} ${address}`;
}

/**
 * Finds each configured feed's record: the one with its input and address, or else one with its address that no other
 * input wants any more. The others get new ones, until their entries show them to be earlier feeds.
 */
export function bind(
  configured: ConfiguredFeed[],
  records: FeedRecord[],
  memories = new Map<ConfiguredFeed, string>(),
): Map<ConfiguredFeed, FeedRecord> {
  // Older releases polled only the last of a set of twins, so the state under their shared keys belongs to the last.
  const twinSets = [...groupBy(configured, placeOf).values()].map((twins) => twins.toReversed());
  const found = findRecords(twinSets, records);
  const ids = new Set(records.map(({ id }) => id));
  const spaces = new Set(records.map(({ memory }) => memory));
  const states = new Set(records.map((record) => placeOf(record) + (record.stateSuffix ?? '')));

  return new Map(
    twinSets.flat().map((feed) => {
      const { input, address, login, url, title, fallbackTitle, folders } = feed;
      const known = found.get(feed);
      const { id, memory } = known ?? {
        id: unused(feed.wantedId, ids, hexDigest),
        memory: unused(memories.get(feed) ?? spacePrefix(feed.space(input)), spaces, (taken) =>
          spacePrefix(`source ${taken}`),
        ),
      };
      const place = placeOf(feed);
      const stateSuffix =
        known?.input === input
          ? known.stateSuffix
          : unused(place, states, (taken) => `${taken} twin`).slice(place.length) || undefined;
      const described = { input, address, login, url, title, fallbackTitle, folders };
      return [feed, { ...known, id, memory, stateSuffix, ...described, leftAt: undefined }];
    }),
  );
}

/** Looks within each feed's input and then in the others, each time first for a record with the feed's user name. */
function findRecords(twinSets: ConfiguredFeed[][], records: FeedRecord[]): Map<ConfiguredFeed, FeedRecord> {
  // If several records fit, the last wins: the record that is in the config, or that left it most recently.
  const free = new Set(records.toSorted((a, b) => (a.leftAt ?? Number.MAX_VALUE) - (b.leftAt ?? Number.MAX_VALUE)));
  const found = new Map<ConfiguredFeed, FeedRecord>();
  const give = (feed: ConfiguredFeed, record: FeedRecord | undefined): void => {
    if (record && free.delete(record)) found.set(feed, record);
  };
  for (const keyOf of [placeOf, (feed: FeedLocation): string => feed.address ?? placeOf(feed)]) {
    const byKey = groupBy(free, keyOf);
    const candidates = (feed: ConfiguredFeed): FeedRecord[] =>
      byKey.get(keyOf(feed))?.filter((record) => free.has(record)) ?? [];
    for (const feed of twinSets.flat().filter((one) => !found.has(one))) {
      give(
        feed,
        candidates(feed).findLast(({ login }) => login === feed.login),
      );
    }
    for (const twins of twinSets) {
      const [feed, ...rivals] = twins.filter((twin) => !found.has(twin));
      if (!feed) continue;
      const all = candidates(feed);
      // Among twins, a user name counts as changed only if an edit has replaced exactly one user name with another.
      const replaced = all.filter(({ input, leftAt }) => input === feed.input && leftAt === undefined);
      if (twins.length === 1) give(feed, all.at(-1));
      else if (rivals.length === 0 && replaced.length === 1) give(feed, replaced[0]);
      else
        give(
          feed,
          all.findLast(({ login }) => login === undefined),
        );
    }
  }
  return found;
}

function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  return groups;
}

export function hexDigest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 12);
}

/**
 * Returns the first name that is not taken, and takes it. It is deterministic, so processes that start together agree.
 */
function unused(wanted: string, taken: Set<string>, next: (name: string) => string): string {
  let name = wanted;
  while (taken.has(name)) name = next(name);
  taken.add(name);
  return name;
}
