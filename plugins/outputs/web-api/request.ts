import { BadInputError, type Context, type Timeline } from 'busybird';
import type { FastifyRequest } from 'fastify';

const LARGEST_COUNT = 100_000;

/** Returns the timeline that the path names. An unknown timeline is a 400, as in the original BusyBird. */
export function timelineOf(request: FastifyRequest, { main, router }: Context): Timeline | Promise<never> {
  const { timeline: name } = request.params as { timeline: string };
  // For an unknown timeline the `timelines` operation is called only to throw, so that every route gives the same
  // error.
  return main.getTimeline(name) ?? (router.call('timelines', { timeline: [name] }) as Promise<never>);
}

/** Returns the query parameters. If a parameter is repeated, its last value is used. */
export function queryOf(request: FastifyRequest): Map<string, string> {
  const given = request.query as Record<string, string | string[]>;
  const query = new Map<string, string>();
  for (const name of Object.keys(given)) {
    const value = given[name];
    query.set(name, typeof value === 'string' ? value : (value?.at(-1) ?? ''));
  }
  return query;
}

/** Returns the query's `count`, or `fallback` if it is absent or empty. */
export function countOf(query: Map<string, string>, fallback: number): number {
  const count = query.get('count');
  if (!count) return fallback;
  if (Number(count) > LARGEST_COUNT) throw new BadInputError(`count is larger than the limit of ${LARGEST_COUNT}`);
  if (/^\d+$/.test(count)) return Number(count);
  throw new BadInputError(`count must be an integer of 0 or more, not ${JSON.stringify(count)}`);
}
