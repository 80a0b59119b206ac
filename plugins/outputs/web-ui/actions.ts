import type { Context } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { ackArrived } from './paging.ts';
import { timelineNamed } from './request.ts';

interface Fields {
  timeline: string;
  ids: string[];
  as_of: number;
  input: string;
  output: string;
}

const NAME = { type: 'string' };
const FIELDS = {
  timeline: NAME,
  ids: { type: 'array', items: NAME },
  as_of: { type: 'integer' },
  input: NAME,
  output: NAME,
};

/** The routes by which the reader changes things. Each takes a JSON body with the fields that it names. */
export function actionRoutes(app: FastifyInstance, { main, router }: Context): void {
  function action<Key extends keyof Fields>(
    name: string,
    required: Key[],
    act: (fields: Pick<Fields, Key>) => Promise<unknown>,
  ): void {
    const schema = { body: { type: 'object', properties: FIELDS, required } };
    app.post(`/ui/${name}`, { schema }, async ({ body }) => {
      await act(body as Fields);
      return { error: null };
    });
  }

  action('ack', ['timeline', 'ids'], ({ timeline, ids }) => timelineNamed(timeline, main).ackStatuses({ ids }));
  action('unack', ['timeline', 'ids'], ({ timeline, ids }) => timelineNamed(timeline, main).unackStatuses({ ids }));
  action('ack-all', ['timeline', 'as_of'], ({ timeline, as_of }) => ackArrived(timelineNamed(timeline, main), as_of));
  action('restore', ['timeline', 'ids'], ({ timeline, ids }) => router.restore(timeline, ids));
  action('poll', ['input'], ({ input }) => router.poll(input));
  action('retry', ['output'], ({ output }) => router.retry(output));
}
