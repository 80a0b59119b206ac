import type { Context } from 'busybird';
import type { FastifyInstance } from 'fastify';

/** The routes that tell of the router as a whole. */
export function overviewRoutes(app: FastifyInstance, { main }: Context): void {
  app.get('/healthz', { schema: { summary: 'Tell that the server answers' } }, () => ({ error: null, status: 'ok' }));

  app.get('/timelines.json', { schema: { summary: 'List the timelines with their unacked counts' } }, async () => {
    const timelines = main
      .getAllTimelines()
      .map(async (timeline) => ({ name: timeline.name, unacked_counts: await timeline.getUnackedCounts() }));
    return { error: null, timelines: await Promise.all(timelines) };
  });
}
