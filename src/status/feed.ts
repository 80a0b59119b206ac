import { feedIdOf, type Status } from './status.ts';

/** The title, URL and folders by which users know a feed. */
export interface FeedName {
  title: string;
  /** The feed's URL, with secrets removed. */
  url: string | null;
  folders: string[];
}

/**
 * The names of one router's feeds, by feed id. A status stores only the id, so that a new title also applies to old
 * statuses, and the feed's URL is never copied into them.
 */
export type FeedNames = ReadonlyMap<string, FeedName>;

/** Looks up the feed of a status. If the feed is not in `names`, the title is the status's `user.screen_name`. */
export function feedOf(status: Status, names?: FeedNames): FeedName {
  const known = names?.get(feedIdOf(status) ?? '');
  const own: unknown = status.user?.screen_name;
  return known ?? { title: typeof own === 'string' ? own : '', url: null, folders: [] };
}
