/** Finds the memories that format 1 filed under an input or an address which the config no longer has. */
import type { StatusStorage } from '../../storage/contract.ts';
import { type Kept, spacePrefix, statePages, statePrefix } from '../../storage/state.ts';
import type { ConfiguredFeed } from '../feeds/binding.ts';
import type { FollowedFeed } from '../feeds/followed-feed.ts';
import { knownIds } from '../names/identities.ts';
import { MARKS } from './format-1.ts';

const MARKS_KEY = `=${MARKS}`;

/**
 * Format 1 filed a feed's memory under its input, so a feed that has moved since has its memory under another input.
 */
export async function movedMemories(
  storage: StatusStorage,
  configured: ConfiguredFeed[],
): Promise<Map<ConfiguredFeed, string>> {
  const memories = new Map<ConfiguredFeed, string>();
  if (!(await exists(storage, statePrefix('source')))) return memories;
  const inputs = [...(await knownIds(storage, 'input')).values()];
  const inUse = new Set(configured.map((feed) => spacePrefix(feed.space(feed.input))));
  for (const feed of configured) {
    if (feed.url === null || (await exists(storage, spacePrefix(feed.space(feed.input))))) continue;
    for (const prefix of inputs.map((input) => spacePrefix(feed.space(input)))) {
      if (!inUse.has(prefix) && (await exists(storage, prefix))) memories.set(feed, prefix);
    }
  }
  return memories;
}

/** The feeds that were never polled at their address, in a store where others were. */
export async function withoutMemory(storage: StatusStorage, feeds: FollowedFeed[]): Promise<Set<FollowedFeed>> {
  const found = new Set<FollowedFeed>();
  if (!(await exists(storage, statePrefix('source')))) return found;
  for (const feed of feeds) if (!(await exists(storage, feed.record.memory))) found.add(feed);
  return found;
}

/**
 * Gives each feed without marks a copy of the unclaimed memory that knows most of its statuses, so that its deleted
 * entries do not return. A memory's name is a digest, so the memory of an earlier address can be found only by its
 * content.
 */
export async function handOverMarks(
  storage: StatusStorage,
  feeds: FollowedFeed[],
  marksOf: (feed: FollowedFeed) => string[],
): Promise<void> {
  const owners = await unclaimedMarks(storage, new Set(feeds.map(({ record }) => record.memory)));
  for (const feed of feeds) {
    const votes = new Map<string, number>();
    for (const owner of marksOf(feed).flatMap((mark) => owners.get(mark) ?? [])) {
      votes.set(owner, (votes.get(owner) ?? 0) + 1);
    }
    const [best] = [...votes].sort(([, a], [, b]) => b - a);
    if (best && !(await feed.memory.get(MARKS))) await copyMemory(storage, best[0], feed.record.memory);
  }
}

/** For each mark, the memories that listed it last and belong to no feed. */
async function unclaimedMarks(storage: StatusStorage, claimed: Set<string>): Promise<Map<string, string[]>> {
  const owners = new Map<string, string[]>();
  for await (const page of statePages(storage, { prefix: statePrefix('source') })) {
    for (const { key, value } of page) {
      const memory = key.slice(0, -MARKS_KEY.length);
      if (!key.endsWith(`/${MARKS_KEY}`) || claimed.has(memory)) continue;
      for (const mark of (value as Kept).value as string[]) owners.set(mark, [...(owners.get(mark) ?? []), memory]);
    }
  }
  return owners;
}

/** The key that shows a feed to have marks goes last, so that a copy which was cut off is made again. */
async function copyMemory(storage: StatusStorage, from: string, to: string): Promise<void> {
  for await (const page of statePages(storage, { prefix: from })) {
    const others = page.filter(({ key }) => key !== from + MARKS_KEY);
    await storage.putState({ entries: others.map(({ key, value }) => ({ key: to + key.slice(from.length), value })) });
  }
  await storage.putState({
    entries: [{ key: to + MARKS_KEY, value: await storage.getState({ key: from + MARKS_KEY }) }],
  });
}

async function exists(storage: StatusStorage, prefix: string): Promise<boolean> {
  return (await storage.listState({ prefix, count: 1 })).length > 0;
}
