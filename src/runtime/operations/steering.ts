/** The operations that only the process with the store's claim can carry out. */
import type { PollReport } from '../../plugin/router.ts';
import { BadInputError } from '../../status/errors.ts';
import { defineOperation, type Workbench } from './operation.ts';
import { INTEGER, listOf, objectOf, RULE, TEXT, TEXT_OR_NULL, TIME_OR_NULL, TIMELINE } from './schemas.ts';

/** How long `retry` waits for an outcome, in milliseconds. */
const RETRY_PATIENCE = 10_000;

export const poll = defineOperation({
  summary: 'Poll now, whether due or not',
  description: 'Without a name or an id it polls every input. If a poll fails, the answer has an `error` too.',
  routes: [
    { method: 'POST', path: '/inputs/{name}/poll.json' },
    { method: 'POST', path: '/feeds/{id}/poll.json' },
    { method: 'POST', path: '/poll.json' },
  ],
  writes: 'router',
  needsClaim: true,
  input: {
    type: 'object',
    properties: {
      name: { type: 'string', description: 'The name of an input.' },
      id: { type: 'string', description: 'The id of a feed.' },
      names: { ...listOf(TEXT), description: 'Inputs, or feeds by address, title or id.' },
    },
  },
  answer: objectOf({
    count: INTEGER,
    sources: listOf({
      title: 'PollReport',
      ...objectOf({ input: TEXT, url: TEXT_OR_NULL, count: INTEGER, error: TEXT_OR_NULL, held_until: TIME_OR_NULL }),
    }),
  }),
  async run({ name, id, names }, { router, config, onProgress }) {
    if ([name, id, names].filter((given) => given !== undefined).length > 1)
      throw new BadInputError('give only one of "name", "id" and "names"');
    if (name !== undefined) return summaryOf(await router.poll(name));
    if (id !== undefined) return summaryOf([await router.pollFeed(id)]);
    const polls = router.pollEach(names ?? config.inputs.map((input) => input.name));
    return summaryOf(await tellingProgress(polls, onProgress));
  },
});

export const retry = defineOperation({
  summary: 'Send again what an output set aside, and end its pause',
  routes: [{ method: 'POST', path: '/outputs/{name}/retry.json' }],
  writes: 'router',
  needsClaim: true,
  input: {
    type: 'object',
    properties: {
      name: { type: 'string', description: 'Its name in the config.' },
      wait: { type: 'boolean', description: 'Waits up to 10 s for a running router to try, and gives `state`.' },
    },
    required: ['name'],
  },
  answer: objectOf(
    { count: INTEGER },
    {
      state: {
        type: 'string',
        enum: ['idle', 'sending', 'failure', 'rate', 'quiet_hours', 'digest', 'disabled'],
        description: 'Whether the output has nothing left to send, is still sending, or else why it waits.',
      },
    },
  ),
  async run({ name, wait }, { router }): Promise<{ count: number; state?: string }> {
    const deliveryLoop = router.deliveryLoop(name);
    const count = await deliveryLoop.retry();
    return wait ? { count, state: await deliveryLoop.nextRest(RETRY_PATIENCE) } : { count };
  },
});

export const release = defineOperation({
  summary: 'Close windows now, so that the statuses in them go on',
  routes: [{ method: 'POST', path: '/held/release.json' }],
  writes: 'statuses',
  needsClaim: true,
  input: { type: 'object', properties: { timeline: TIMELINE, rule: RULE } },
  answer: objectOf({ released: INTEGER, pending: INTEGER }),
  run: (selection, { router }) => router.releaseHeld(selection),
});

function tellingProgress(polls: Promise<PollReport>[], onProgress: Workbench['onProgress']): Promise<PollReport[]> {
  let done = 0;
  onProgress?.(done, polls.length);
  return Promise.all(polls.map((pending) => pending.finally(() => onProgress?.(++done, polls.length))));
}

function summaryOf(reports: PollReport[]): { error: string | null; count: number; sources: PollReport[] } {
  const errors = reports.flatMap(({ error }) => error ?? []);
  const error = errors.length > 1 ? `${errors.length} sources failed; the first: ${errors[0]}` : (errors[0] ?? null);
  return { error, count: reports.reduce((sum, { count }) => sum + count, 0), sources: reports };
}
