import { feedIdOf, type Status } from './status.ts';

/** What people know a feed by. */
export interface FeedName {
  title: string;
  /** Without secrets. */
  url: string | null;
  folders: string[];
}

/**
 * The names of one router's feeds, by feed id. A status holds only that id, so that a new title applies to the old
 * statuses too and no address is copied into them.
 */
export type FeedNames = ReadonlyMap<string, FeedName>;

/** The feed of a status. If that is not among `names`, the title is the status's `user.screen_name`. */
export function feedOf(status: Status, names?: FeedNames): FeedName {
  const known = names?.get(feedIdOf(status) ?? '');
  const own: unknown = status.user?.screen_name;
  return known ?? { title: typeof own === 'string' ? own : '', url: null, folders: [] };
}
