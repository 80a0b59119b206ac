import { BadInputError, type FeedOverview, type Main, type Query, type Timeline } from 'busybird';
import { timelineNamed } from './request.ts';

/** Identifies a view, in an address or in a request from the browser script. */
export interface ViewName {
  timeline?: string;
  /** `feed` and `folder` narrow a timeline. */
  feed?: string;
  folder?: string;
  /** A key of `settings.views`. */
  saved?: string;
  starred?: boolean;
  /** A query. If no other field is set, the view is a search. */
  q?: string;
}

/** A list of statuses that has an address: some timelines, and a query. */
export interface View {
  name: ViewName;
  timelines: Timeline[];
  /** Undefined if the view is a whole timeline. */
  query: string | undefined;
  parsed: Query;
  isSearch: boolean;
}

const NAME = { type: 'string' };
export const VIEW_FIELDS = {
  timeline: NAME,
  feed: NAME,
  folder: NAME,
  saved: NAME,
  starred: { type: 'boolean' },
  q: NAME,
};

/** Throws a `BadInputError` if there is no such view, or its query is bad. */
export function viewOf({ timeline, feed, folder, saved, starred, q }: ViewName, main: Main): View {
  const savedQuery = saved === undefined ? undefined : savedViews(main).get(saved);
  if (saved !== undefined && savedQuery === undefined) throw new BadInputError(`there is no view named “${saved}”`);
  if (q?.trim()) main.parseQuery(q);
  const terms = [
    q?.trim(),
    savedQuery,
    feed && term('feed', feed),
    folder && term('folder', folder),
    starred && 'is:starred',
  ];
  const query = terms.filter(Boolean).join(' ') || undefined;
  if (timeline === undefined && !query) throw new BadInputError('type a word or a term to look for');
  return {
    name: { timeline, feed, folder, saved, starred, q },
    timelines: timeline === undefined ? shownTimelines(main) : [timelineNamed(timeline, main)],
    query,
    parsed: main.parseQuery(query ?? 'is:read OR is:unread'),
    isSearch: timeline === undefined && saved === undefined && !starred,
  };
}

export function titleOf({ timeline, feed, folder, saved, starred, q }: ViewName, feeds: FeedOverview[]): string {
  if (feed) return feeds.find(({ id }) => id === feed)?.title ?? 'A feed that has been removed';
  return folder || (timeline ?? saved ?? (starred ? 'Starred' : `Results for “${q?.trim()}”`));
}

/** The address of a view's page, below the base path. */
export function addressOfView({ timeline, saved, starred, ...rest }: ViewName): string {
  const part = (name: string): string => encodeURIComponent(name.toWellFormed());
  const query = `${new URLSearchParams(Object.entries(rest).filter(([, value]) => value))}`;
  const other = saved !== undefined ? `views/${part(saved)}` : starred ? 'starred' : 'search';
  return `${timeline === undefined ? `/ui/${other}` : `/timelines/${part(timeline)}/`}${query && `?${query}`}`;
}

export function shownTimelines(main: Main): Timeline[] {
  return main.getAllTimelines().filter(({ name }) => !main.getTimelineConfig(name, 'hidden'));
}

export function savedViews(main: Main): Map<string, string> {
  return new Map(Object.entries(main.getConfig('views') ?? {}));
}

export function term(key: string, value: string): string {
  return `${key}:"${value.replace(/["”]/g, '$&$&')}"`;
}
