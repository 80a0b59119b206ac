import type { Config } from '../../config/load.ts';
import type { Location } from '../../config/problems.ts';
import { textsComparedWith } from '../../expression/doubts.ts';
import { parseQuery } from '../../query/query.ts';
import { type FeedNames, feedOf } from '../../status/feed.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { selectArrivals } from '../../storage/selection.ts';
import type { FollowedFeed } from '../feeds/followed-feed.ts';

/** A title that a condition compares `feed` with. */
export interface NamedTitle extends Location {
  title: string;
  /** True if no followed feed and no stored status has that title. */
  isMissing: boolean;
}

export async function namedTitles(
  { expressions, source, secrets }: Config,
  feeds: FollowedFeed[],
  names: FeedNames,
  storage: StatusStorage,
): Promise<NamedTitle[]> {
  const followed = new Set(feeds.filter(({ record }) => record.leftAt === undefined).map(({ title }) => title));
  const named: NamedTitle[] = [];
  for (const { text, path } of expressions.filter(({ format }) => format === 'condition')) {
    for (const { value: title, offset } of textsComparedWith('feed', text)) {
      const isMissing = !followed.has(title) && !(await isStored(title, names, storage));
      named.push({ ...source.locateWithin(path, offset), title: secrets.redact(title), isMissing });
    }
  }
  return named;
}

/** True if the titles of all followed feeds are known, so that no later poll or message will supply one. */
export function areTitlesKnown(feeds: FollowedFeed[]): boolean {
  const followed = feeds.map(({ record }) => record).filter(({ leftAt }) => leftAt === undefined);
  return followed.length > 0 && followed.every(({ title, ownTitle, hasEntries }) => title || ownTitle || hasEntries);
}

async function isStored(title: string, names: FeedNames, storage: StatusStorage): Promise<boolean> {
  if (title.trim() === '') return false;
  const setting = { now: 0, zone: 'UTC', timelines: [], feeds: names };
  const query = parseQuery(`feed:"${title.replace(/["”]/g, '$&$&')}"`, setting);
  for await (const { status } of selectArrivals(storage, { query })) {
    if (feedOf(status, names).title === title) return true;
  }
  return false;
}
