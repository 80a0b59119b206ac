import { BadInputError, type Context, type Main, type Timeline } from 'busybird';

/** The context that the web reader's routes get. */
export interface ReaderContext extends Context {
  editsFeeds: boolean;
}

/** Returns route options that validate a query string against the given type for each key. */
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

/**
 * Parses a query parameter that holds JSON. Ids are sent as JSON, because neither a URL nor an HTML attribute can hold
 * every string.
 */
export function readJson<Value>(text: string): Value {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    throw new BadInputError('the query holds broken JSON');
  }
}
