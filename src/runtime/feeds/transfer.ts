import { isRecord } from '../../status/json.ts';
import type { StateEntry, StatusStorage } from '../../storage/contract.ts';
import { spacePrefix } from '../../storage/state.ts';
import { entryOf, FEED_RECORDS, type FollowedFeed } from './followed-feed.ts';

/** What an export tells of a status's feed. By `key`, a digest of its address, a config that follows it finds it again. */
export function describeFeed({ title, record: { url, folders, address } }: FollowedFeed): object {
  return { title, url, folders, key: address };
}

/** Returns the state entries that add an exported feed to the store, marked as not being in the config. */
export async function adoptFeed(
  storage: StatusStorage,
  id: string,
  described: unknown,
  now: number,
): Promise<StateEntry[]> {
  if (!isRecord(described) || (await storage.getState({ key: FEED_RECORDS + id }))) return [];
  const [title = id, url = null, address = id] = [described.title, described.url, described.key].map((value) =>
    typeof value === 'string' ? value : undefined,
  );
  const folders = [described.folders].flat().filter((folder) => typeof folder === 'string');
  return [
    entryOf({
      id,
      input: '',
      address,
      url,
      folders,
      memory: spacePrefix(`source ${id}`),
      ownTitle: title,
      fallbackTitle: title,
      leftAt: now,
    }),
  ];
}
