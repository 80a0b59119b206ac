import type { Context } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { countOf, queryOf } from './request.ts';

const HELD_SCHEMA = {
  summary: 'List the statuses that wait in windows, and until when',
  querystring: {
    type: 'object',
    properties: {
      timeline: { type: 'string', description: 'Only those on their way to this timeline.' },
      rule: { type: 'string', description: 'Only those that the rule with this name or id holds.' },
      count: { type: 'integer', minimum: 0, default: 100 },
      cursor: { type: 'string', description: 'From the page before.' },
    },
  },
};

export function heldRoute(app: FastifyInstance, { router }: Context): void {
  app.get('/held.json', { schema: HELD_SCHEMA }, async (request) => {
    const query = queryOf(request);
    const selection = { timeline: query.get('timeline') || undefined, rule: query.get('rule') || undefined };
    const held = await router.getHeld(selection, {
      count: countOf(query, 100),
      after: query.get('cursor') || undefined,
    });
    const after = held.at(-1)?.key;
    const hasMore = after !== undefined && (await router.getHeld(selection, { count: 1, after })).length > 0;
    return { error: null, held, cursor: hasMore ? after : null };
  });
}
