import type { Context, Timeline } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { auditTime, concatMap, filter, startWith } from 'rxjs';
import { isFailing } from './side.ts';
import { viewCounts } from './view-counts.ts';

/** The interval between heartbeats. The browser script treats a much longer silence as a dead connection. */
const HEARTBEAT = 20_000;
/** The feeds' health is read at most this often. */
const HEALTH_EVERY = 1000;
/** Starred and the saved views are counted at most this often. */
const VIEWS_EVERY = 1000;

/**
 * The routes that give the browser script the counts and the failing feeds. Updates use a WebSocket, because a browser
 * allows only six plain HTTP connections to a host across all its tabs.
 */
export function liveRoutes(app: FastifyInstance, { main, router, clock, signal }: Context): void {
  const failing = async (): Promise<string[]> =>
    (await router.call('feeds')).feeds.filter(isFailing).map(({ id }) => id);

  app.get('/ui/counts', async () => ({
    timelines: await Promise.all(main.getAllTimelines().map(countsOf)),
    views: await viewCounts(main),
    failing: await failing(),
  }));

  app.get('/ui/live', { websocket: true }, async (socket) => {
    const over = new AbortController();
    const close = (): void => socket.close();
    const send = (update: object): Promise<unknown> =>
      new Promise((resolve) => socket.send(JSON.stringify(update), resolve));
    const beat = (): void => {
      void send({});
      cancelBeat = clock.after(HEARTBEAT, beat);
    };
    let cancelBeat = clock.after(HEARTBEAT, beat);
    let isAnyFailing = false;
    const health = router.measurements
      .pipe(
        filter((measured) => measured.kind === 'poll' && (measured.failed || isAnyFailing)),
        startWith(undefined),
        auditTime(HEALTH_EVERY),
        concatMap(failing),
      )
      .subscribe({
        next(ids) {
          isAnyFailing = ids.length > 0;
          void send({ failing: ids });
        },
        error: close,
      });
    const views = main.storage.changes
      .pipe(
        startWith(undefined),
        auditTime(VIEWS_EVERY),
        concatMap(() => viewCounts(main)),
      )
      .subscribe({ next: (counts) => void send({ views: counts }), error: close });
    signal.addEventListener('abort', close, { signal: over.signal });
    socket.once('close', () => {
      over.abort();
      cancelBeat();
      health.unsubscribe();
      views.unsubscribe();
    });
    for await (const { timeline: name } of main.followUnackedCounts({ signal: over.signal })) {
      const timeline = main.getTimeline(name);
      if (timeline) await send({ timelines: [await countsOf(timeline)] });
    }
  });
}

async function countsOf(timeline: Timeline): Promise<object> {
  const [counts, feeds] = await Promise.all([timeline.getUnackedCounts(), timeline.getUnackedByFeed()]);
  return { timeline: timeline.name, counts, feeds: [...feeds] };
}
