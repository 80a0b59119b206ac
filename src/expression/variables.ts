import { extend } from '../status/copy.ts';
import { type FeedName, type FeedNames, feedOf } from '../status/feed.ts';
import { guessFeedOf } from '../status/open-routers.ts';
import { levelOf, type Status } from '../status/status.ts';
import { htmlToText } from '../text/html.ts';
import { textOf } from './template.ts';

/** What conditions and templates know of a status. One that was posted may have any type in any field. */
export const VARIABLES = {
  text: ({ text }) => textOf(text),
  content: ({ content_html }) => htmlToText(textOf(content_html)),
  link: ({ busybird }) => textOf(busybird?.status_permalink),
  author: ({ author }) => textOf(author),
  source: ({ busybird }) => textOf(busybird?.source),
  feed: (_, { title }) => title,
  feed_url: (_, { url }) => url ?? '',
  id: ({ id }) => textOf(id),
  level: levelOf,
  tags: ({ tags }) => (Array.isArray(tags) ? tags : tags == null ? [] : [tags]).map(textOf),
} as const satisfies Record<string, (status: Status, feed: FeedName) => unknown>;

export type Variables = { readonly [Name in keyof typeof VARIABLES]: ReturnType<(typeof VARIABLES)[Name]> } & {
  status: Status;
  [field: string]: unknown;
};

/** A router's `Main`, as the context of a plugin has it. */
export interface FeedNamer {
  readonly feedNames: FeedNames;
}

/** Few templates read it. One getter for all keeps these objects cheap to make. */
const LAZY_CONTENT = {
  enumerable: true,
  configurable: true,
  get(this: Variables): string {
    return VARIABLES.content(this.status);
  },
};

/**
 * The variables of a template about a status: its own fields, those of conditions, and any `more`. `main` tells whose
 * feed titles to use, which matters where one process runs several routers.
 *
 * @example
 * template.render(variablesOf(status, { timeline: 'home' }, context.main));
 */
export function variablesOf(status: Status, more?: object, main?: FeedNamer): Variables {
  // In `statuses.map(variablesOf)`, the third argument is the list.
  const name = main?.feedNames ? feedOf(status, main.feedNames) : guessFeedOf(status);
  const { text, link, author, source, feed, feed_url, id, level, tags } = VARIABLES;
  const variables = extend(more ? extend(status, more) : status, {
    status,
    text: text(status),
    link: link(status),
    author: author(status),
    source: source(status),
    // A template may have been reading a status's own field of this name.
    feed: status.feed ?? feed(status, name),
    feed_url: status.feed_url ?? feed_url(status, name),
    id: id(status),
    level: level(status),
    tags: tags(status),
  });
  return Object.defineProperty(variables, 'content', LAZY_CONTENT) as Variables;
}
