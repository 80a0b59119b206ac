import type { Context, Main, UnackedCounts } from 'busybird';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { firstValueFrom, fromEvent, merge, type Observable, share, switchMap, takeUntil } from 'rxjs';
import { queryOf, TIMELINE_PARAMS, timelineOf } from './request.ts';

const TIMELINE_PREFIX = 'tl_';

const ONE_SCHEMA = {
  summary: 'Wait until a timeline’s unacked counts differ from the assumed ones',
  description: 'Any integer may be a parameter too: `0=2` assumes two unacked statuses at level 0.',
  params: TIMELINE_PARAMS,
  querystring: {
    type: 'object',
    properties: { total: { type: 'integer', description: 'The assumed number of unacked statuses.' } },
  },
};

const MANY_SCHEMA = {
  summary: 'Wait until one of several timelines’ unacked counts differs from the assumed one',
  description: 'Each parameter `tl_NAME` gives the assumed count of the timeline NAME.',
  querystring: {
    type: 'object',
    properties: { level: { type: 'string', default: 'total', description: '`total`, or the level to compare.' } },
  },
};

/** The long polls on unacked counts. */
export function updateRoutes(app: FastifyInstance, { main, signal }: Context): void {
  const stopping = fromEvent(signal, 'abort').pipe(share());

  /** Answers with the first change, or with the present counts if it cannot wait. A client that has gone gets nothing. */
  async function answer<Counts>(
    request: FastifyRequest,
    changes: Observable<Counts>,
    present: () => Promise<Counts>,
  ): Promise<{ error: null; unacked_counts: Counts } | undefined> {
    if (request.socket.destroyed) return undefined;
    if (signal.aborted || request.method === 'HEAD') return { error: null, unacked_counts: await present() };
    const answers = merge(changes, stopping.pipe(switchMap(present)));
    const gone = fromEvent(request.socket, 'close');
    const counts = await firstValueFrom(answers.pipe(takeUntil(gone)), { defaultValue: undefined });
    return counts === undefined ? undefined : { error: null, unacked_counts: counts };
  }

  app.get(
    '/timelines/:timeline/updates/unacked_counts.json',
    { schema: ONE_SCHEMA, config: { watcher: true } },
    (request) => {
      const timeline = timelineOf(request, main);
      const changes = timeline.watchUnackedCounts({ assumed: assumptionsIn(queryOf(request)) });
      return answer(request, changes, () => timeline.getUnackedCounts());
    },
  );

  app.get('/updates/unacked_counts.json', { schema: MANY_SCHEMA, config: { watcher: true } }, (request) => {
    const query = queryOf(request);
    const assumed = assumptionsIn(query, TIMELINE_PREFIX);
    // Main checks the level, and takes an integer in a string.
    const level = (query.get('level') || 'total') as 'total' | number;
    return answer(request, main.watchUnackedCounts({ level, assumed }), () => countsOf(Object.keys(assumed), main));
  });
}

/** A count that is no number becomes NaN, which is never right, so the client learns the true one at once. */
function assumptionsIn(query: Map<string, string>, prefix = ''): Record<string, number> {
  return Object.fromEntries(
    [...query]
      .filter(([name]) => name.startsWith(prefix))
      .map(([name, count]) => [name.slice(prefix.length), Number(count.trim() || NaN)]),
  );
}

async function countsOf(names: string[], main: Main): Promise<Record<string, UnackedCounts>> {
  const entries = names
    .flatMap((name) => main.getTimeline(name) ?? [])
    .map(async (timeline) => [timeline.name, await timeline.getUnackedCounts()] as const);
  return Object.fromEntries(await Promise.all(entries));
}
