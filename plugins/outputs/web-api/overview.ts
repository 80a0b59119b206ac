import type { Context } from 'busybird';
import type { FastifyInstance } from 'fastify';

const TIMELINES_SCHEMA = { summary: 'List the timelines with their unacked counts', querystring: { type: 'object' } };

/** The routes that tell of the router as a whole. */
export function overviewRoutes(app: FastifyInstance, { main }: Context): void {
  app.get('/timelines.json', { schema: TIMELINES_SCHEMA }, async () => {
    const timelines = main
      .getAllTimelines()
      .map(async (timeline) => ({ name: timeline.name, unacked_counts: await timeline.getUnackedCounts() }));
    return { error: null, timelines: await Promise.all(timelines) };
  });
}
