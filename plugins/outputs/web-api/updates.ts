import type { Context, Main, UnackedCounts } from 'busybird';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { firstValueFrom, fromEvent, merge, type Observable, share, switchMap, takeUntil } from 'rxjs';
import type { Described } from './openapi.ts';
import { queryOf, timelineOf } from './request.ts';

const TIMELINE_PREFIX = 'tl_';

const COUNTS = {
  type: 'object',
  properties: { total: { type: 'integer' } },
  required: ['total'],
  additionalProperties: { type: 'integer' },
};

/**
 * Describes the long polls for the OpenAPI document. They are not operations, because they take parameters of any name.
 */
export function describeUpdateRoutes(): Described[] {
  const answerOf = (unacked_counts: Described['answer']): Described['answer'] => ({
    type: 'object',
    properties: { unacked_counts },
    required: ['unacked_counts'],
  });
  return [
    {
      name: 'watch_timeline',
      summary: 'Wait until a timeline’s unacked counts differ from the assumed ones',
      description: 'Any integer may be a parameter too: `0=2` assumes two unacked statuses at level 0.',
      routes: [{ method: 'GET', path: '/timelines/{timeline}/updates/unacked_counts.json' }],
      input: {
        type: 'object',
        properties: {
          timeline: { type: 'string' },
          total: { type: 'integer', description: 'The assumed number of unacked statuses.' },
        },
      },
      answer: answerOf(COUNTS),
    },
    {
      name: 'watch_timelines',
      summary: 'Wait until one of several timelines’ unacked counts differs from the assumed one',
      description: 'Each parameter `tl_NAME` gives the assumed count of the timeline NAME.',
      routes: [{ method: 'GET', path: '/updates/unacked_counts.json' }],
      input: {
        type: 'object',
        properties: { level: { type: 'string', default: 'total', description: '`total`, or the level to compare.' } },
      },
      answer: answerOf({ type: 'object', additionalProperties: COUNTS }),
    },
  ];
}

/** The long polls on unacked counts. */
export function updateRoutes(app: FastifyInstance, context: Context): void {
  const { main, signal } = context;
  const stopping = fromEvent(signal, 'abort').pipe(share());

  /**
   * Answers with the first change, or with the current counts on a HEAD request or when the output stops. A client that
   * has disconnected gets nothing.
   */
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

  app.get('/timelines/:timeline/updates/unacked_counts.json', { config: { watcher: true } }, async (request) => {
    const timeline = await timelineOf(request, context);
    const changes = timeline.watchUnackedCounts({ assumed: assumptionsIn(queryOf(request)) });
    return answer(request, changes, () => timeline.getUnackedCounts());
  });

  app.get('/updates/unacked_counts.json', { config: { watcher: true } }, (request) => {
    const query = queryOf(request);
    const assumed = assumptionsIn(query, TIMELINE_PREFIX);
    // `Main` validates the level, and accepts an integer that is given as a string.
    const level = (query.get('level') || 'total') as 'total' | number;
    return answer(request, main.watchUnackedCounts({ level, assumed }), () => countsOf(Object.keys(assumed), main));
  });
}

/**
 * Reads the assumed counts from the query. An invalid count becomes NaN, which equals no real count, so the client gets
 * the true counts at once.
 */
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
