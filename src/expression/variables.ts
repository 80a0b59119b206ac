import { extend } from '../status/copy.ts';
import { type FeedName, type FeedNames, feedOf } from '../status/feed.ts';
import { guessFeedOf } from '../status/open-routers.ts';
import { levelOf, type Status } from '../status/status.ts';
import { htmlToText } from '../text/html.ts';
import { textOf } from './template.ts';

/**
 * The variables that conditions and templates can read from a status. Values are converted, because a posted status may
 * have any type in any field.
 */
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

/** The part of a router's `Main` that supplies feed names. A plugin passes its `context.main`. */
export interface FeedNamer {
  readonly feedNames: FeedNames;
}

/**
 * The descriptor of the `content` variable, which is computed lazily because few templates read it. Sharing one getter
 * keeps the variable objects cheap to create.
 */
const LAZY_CONTENT = {
  enumerable: true,
  configurable: true,
  get(this: Variables): string {
    return VARIABLES.content(this.status);
  },
};

/**
 * Returns the template variables for a status: its own fields, the variables that conditions have, and any in `more`.
 * `main` supplies the feed titles, which matters when one process runs several routers.
 *
 * @example
 * template.render(variablesOf(status, { timeline: 'home' }, context.main));
 */
export function variablesOf(status: Status, more?: object, main?: FeedNamer): Variables {
  // `main` may lack `feedNames`: in `statuses.map(variablesOf)`, the third argument is the array.
  const name = main?.feedNames ? feedOf(status, main.feedNames) : guessFeedOf(status);
  const { text, link, author, source, feed, feed_url, id, level, tags } = VARIABLES;
  const variables = extend(more ? extend(status, more) : status, {
    status,
    text: text(status),
    link: link(status),
    author: author(status),
    source: source(status),
    // A status's own `feed` or `feed_url` field takes precedence, because existing templates may rely on it.
    feed: status.feed ?? feed(status, name),
    feed_url: status.feed_url ?? feed_url(status, name),
    id: id(status),
    level: level(status),
    tags: tags(status),
  });
  return Object.defineProperty(variables, 'content', LAZY_CONTENT) as Variables;
}
