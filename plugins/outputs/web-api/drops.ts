import { BadInputError, type Context } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { countOf, fieldsOf, queryOf, TIMELINE_PARAMS, timelineOf } from './request.ts';

const DROPPED_SCHEMA = {
  summary: 'List what filters took out of a timeline, newest first',
  params: TIMELINE_PARAMS,
  querystring: {
    type: 'object',
    properties: {
      count: { type: 'integer', minimum: 0, default: 20 },
      cursor: { type: 'string', description: 'From the page before.' },
    },
  },
};

const RESTORE_SCHEMA = {
  summary: 'Store drops, earlier versions or repeats after all',
  params: TIMELINE_PARAMS,
  body: {
    type: 'object',
    properties: {
      ids: {
        type: 'array',
        items: { type: 'string' },
        description: 'Each is a `restore_id` from `why.json`, or the id of a dropped status.',
      },
    },
    required: ['ids'],
  },
};

const WHY_SCHEMA = {
  summary: 'Tell what became of a status, and where it stands with each output',
  querystring: {
    type: 'object',
    properties: {
      q: {
        type: 'string',
        description: 'Its id, its link, or a query.',
        examples: ['https://example.org/post', 'feed:lwn kernel'],
      },
      count: { type: 'integer', minimum: 0, default: 10 },
    },
    required: ['q'],
  },
};

/** The routes that answer why, show drops and undo them. */
export function dropRoutes(app: FastifyInstance, { main, router }: Context): void {
  app.get('/why.json', { schema: WHY_SCHEMA }, async (request) => {
    const query = queryOf(request);
    return { error: null, results: await router.why(query.get('q') ?? '', countOf(query, 10)) };
  });

  app.get('/timelines/:timeline/dropped.json', { schema: DROPPED_SCHEMA }, async (request) => {
    const query = queryOf(request);
    const count = countOf(query, 20);
    const page = { count: count + 1, before: query.get('cursor') || undefined };
    const dropped = await router.getDropped(timelineOf(request, main).name, page);
    const hasMore = dropped.splice(count).length > 0;
    return { error: null, dropped, cursor: (hasMore && dropped.at(-1)?.key) || null };
  });

  app.post('/timelines/:timeline/restore.json', { schema: RESTORE_SCHEMA }, async (request) => {
    const { ids } = fieldsOf(request, ['ids']);
    if (ids == null) throw new BadInputError('the body needs "ids"');
    return { error: null, count: await router.restore(timelineOf(request, main).name, [ids].flat().map(String)) };
  });
}
