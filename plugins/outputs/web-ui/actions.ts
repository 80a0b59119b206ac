import type { FastifyInstance } from 'fastify';
import { markAllRead, undoMarking } from './mark-all.ts';
import { pollOutcome, retryOutcome } from './outcomes.ts';
import type { ReaderContext } from './request.ts';
import { addressOfView, shownTimelines, VIEW_FIELDS, type ViewName, viewOf } from './views.ts';

const DAY = 86_400_000;

interface ActionFields extends ViewName {
  ids: string[];
  as_of: number;
  /** For "Mark all read": only statuses older than this many days are marked. */
  days: number;
  undo: string;
  rule: string;
  input: string;
  output: string;
  url: string;
  title: string;
  /** Folder names, one on each line. */
  folders: string;
}

const TEXT = { type: 'string' };
const FIELDS = {
  ...VIEW_FIELDS,
  ...Object.fromEntries(['undo', 'rule', 'input', 'output', 'url', 'title', 'folders'].map((key) => [key, TEXT])),
  ids: { type: 'array', items: TEXT },
  as_of: { type: 'integer' },
  days: { type: 'number', minimum: 0 },
};

/**
 * The routes through which the web reader changes things. Each takes a JSON body, which must have the route's required
 * fields.
 */
export function actionRoutes(app: FastifyInstance, reader: ReaderContext): void {
  const { main, router, clock, editsFeeds } = reader;

  function action<Key extends keyof ActionFields>(
    name: string,
    required: Key[],
    act: (fields: Partial<ActionFields> & Required<Pick<ActionFields, Key>>) => Promise<unknown>,
  ): void {
    const schema = { body: { type: 'object', properties: FIELDS, required } };
    app.post(`/ui/${name}`, { schema }, async ({ body }) => ({
      error: null,
      result: await act(body as Parameters<typeof act>[0]),
    }));
  }

  for (const verb of ['ack', 'unack', 'star', 'unstar'] as const) {
    action(verb, ['timeline', 'ids'], ({ timeline, ids }) => countOf(router.call(verb, { timeline, ids })));
  }
  action('ack-all', ['as_of'], async (fields) => {
    const before = fields.days ? clock.now() - fields.days * DAY : Number.MAX_SAFE_INTEGER;
    return markAllRead(viewOf(fields, main), { asOf: fields.as_of, before }, reader);
  });
  action('undo', ['undo'], ({ undo }) => undoMarking(undo, reader));
  action('restore', ['timeline', 'ids'], ({ timeline, ids }) => countOf(router.call('restore', { timeline, ids })));
  action('restore-rule', ['rule'], async ({ rule, q }) => {
    for (const { name } of shownTimelines(main))
      await router.restoreAll({ timeline: name, rule, query: q || undefined, moves: false });
  });
  action('poll', ['input'], async ({ input }) => (await router.call('poll', { name: input })).sources);
  action('poll-feed', ['feed'], async ({ feed }) => {
    const [report] = (await router.call('poll', { id: feed })).sources;
    return report && { ...report, notice: pollOutcome(report) };
  });
  action('retry', ['output'], async ({ output }) => {
    const { count, state = '' } = await router.call('retry', { name: output, wait: true });
    const health = (await router.call('outputs')).outputs.find((one) => one.output === output);
    return { count, notice: health && retryOutcome(state, health) };
  });
  if (!editsFeeds) return;

  action('add-feed', ['url'], async ({ url, title, folders, timeline }) => {
    const { feed } = await router.call('add_feed', { url: url.trim(), title, folders: folders?.split('\n'), timeline });
    return { address: addressOfView({ timeline: feed?.timelines[0], feed: feed?.id }) };
  });
  action('edit-feed', ['feed'], ({ feed, title, folders, timeline }) => {
    // The form always sends its timeline, even if it is unchanged. The value is empty for a feed that has several
    // timelines.
    const current = router.listFeeds().find(({ id }) => id === feed)?.timelines;
    const isMoved = timeline && timeline !== current?.join();
    return router.call('edit_feed', { id: feed, title, folders: folders?.split('\n'), ...(isMoved && { timeline }) });
  });
  action('remove-feed', ['feed'], async ({ feed }) => {
    await router.call('remove_feed', { id: feed });
    return { address: '/ui/feeds' };
  });
}

async function countOf(answer: Promise<{ count: number }>): Promise<number> {
  return (await answer).count;
}
