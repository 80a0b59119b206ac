import { BadInputError, type Context, type Main, type Timeline } from 'busybird';

/** What each route has to work with. */
export interface ReaderContext extends Context {
  editsFeeds: boolean;
}

/** Route options that check a query: each key has that type. */
export function withQuery(types: Record<string, 'string' | 'integer'>, required = Object.keys(types)): object {
  const properties = Object.fromEntries(Object.entries(types).map(([key, type]) => [key, { type }]));
  return { schema: { querystring: { type: 'object', properties, required } } };
}

export function timelineNamed(name: string, main: Main): Timeline {
  const timeline = main.getTimeline(name);
  if (!timeline) throw new BadInputError(`there is no timeline named ${JSON.stringify(name)}`);
  return timeline;
}

/** The address of one of the reader's own routes, below the base path. */
export function addressOf(route: string, query: Record<string, string>): string {
  return `/ui/${route}?${new URLSearchParams(query)}`;
}

/** An id travels as JSON, since neither an address nor an attribute can hold every string. */
export function readJson<Value>(text: string): Value {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    throw new BadInputError('the query holds broken JSON');
  }
}
