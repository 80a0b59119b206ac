import type { Context, PollReport } from 'busybird';
import type { FastifyInstance, FastifyReply } from 'fastify';

/** The routes that steer inputs and outputs. */
export function healthRoutes(app: FastifyInstance, { router }: Context): void {
  app.post<{ Params: { name: string } }>('/inputs/:name/poll.json', async ({ params }, reply) =>
    answerPoll(await router.poll(params.name), reply),
  );

  app.post<{ Params: { id: string } }>('/feeds/:id/poll.json', async ({ params }, reply) =>
    answerPoll([await router.pollFeed(params.id)], reply),
  );

  app.post<{ Params: { name: string } }>('/outputs/:name/retry.json', async ({ params }) => ({
    error: null,
    count: await router.retry(params.name),
  }));
}

function answerPoll(sources: PollReport[], reply: FastifyReply): object {
  const errors = sources.flatMap(({ error }) => error ?? []);
  const error = errors.length > 1 ? `${errors.length} sources failed; the first: ${errors[0]}` : (errors[0] ?? null);
  if (error) reply.code(502);
  return { error, count: sources.reduce((sum, { count }) => sum + count, 0), sources };
}
