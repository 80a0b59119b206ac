import { feedIdOf, isStarred, levelOf, permalinkOf, type Status, storyOf } from '../status/status.ts';
import { fold } from '../text/fold.ts';

/**
 * The attributes, other than words, by which a query can select a status. Query terms and the index both read their
 * values through these functions.
 */
export const FACETS = {
  feed: (status) => listOf(feedIdOf(status)),
  name: ({ user }) => listOf(user?.screen_name).map(fold),
  tag: ({ tags }) => listOf(tags).map(fold),
  source: ({ busybird }) => listOf(busybird?.source).map(fold),
  author: ({ author }) => listOf(author).map(fold),
  site: (status) => listOf(hostOf(permalinkOf(status) ?? '')),
  story: (status) => listOf(storyOf(status)),
  level: (status) => [`${levelOf(status)}`],
  starred: (status) => (isStarred(status) ? ['yes'] : []),
  timeline: (_, timeline) => [timeline],
} as const satisfies Record<string, (status: Status, timeline: string) => string[]>;

export type Facet = keyof typeof FACETS;

export function hostOf(link: string): string | undefined {
  return (
    /^https?:\/\/([a-z\d.-]*[a-z])(?:\/|$)/.exec(link)?.[1] ??
    URL.parse(link)?.hostname.toLowerCase().replace(/\.$/, '')
  );
}

function listOf(value: unknown): string[] {
  return (Array.isArray(value) ? value : [value]).filter((item) => typeof item === 'string' && item !== '');
}
