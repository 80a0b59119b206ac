import { BadInputError, type Context, type Timeline } from 'busybird';
import type { FastifyRequest } from 'fastify';

const LARGEST_COUNT = 100_000;

/** The timeline that the path names. An unknown one is a 400, as in the original. */
export function timelineOf(request: FastifyRequest, { main, router }: Context): Timeline | Promise<never> {
  const { timeline: name } = request.params as { timeline: string };
  // The operations word the error, so that it is the same on every route.
  return main.getTimeline(name) ?? (router.call('timelines', { timeline: [name] }) as Promise<never>);
}

/** The query parameters. Of a repeated one, the last counts. */
export function queryOf(request: FastifyRequest): Map<string, string> {
  const given = request.query as Record<string, string | string[]>;
  const query = new Map<string, string>();
  for (const name of Object.keys(given)) {
    const value = given[name];
    query.set(name, typeof value === 'string' ? value : (value?.at(-1) ?? ''));
  }
  return query;
}

/** The query's `count`. An empty one counts as absent. */
export function countOf(query: Map<string, string>, fallback: number): number {
  const count = query.get('count');
  if (!count) return fallback;
  if (Number(count) > LARGEST_COUNT) throw new BadInputError(`count is larger than the limit of ${LARGEST_COUNT}`);
  if (/^\d+$/.test(count)) return Number(count);
  throw new BadInputError(`count must be an integer of 0 or more, not ${JSON.stringify(count)}`);
}
