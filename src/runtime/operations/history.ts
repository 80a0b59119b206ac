/** The operations that tell what became of statuses, and bring them back. */
import { BadInputError } from '../../status/errors.ts';
import { isMove } from '../../timeline/drops.ts';
import { versionsWithId } from '../../timeline/kept-versions.ts';
import { defineOperation, type Workbench } from './operation.ts';
import {
  BOOLEAN,
  COUNT,
  CURSOR,
  IDS,
  INTEGER,
  listOf,
  objectOf,
  QUERY,
  RULE,
  STATUS,
  STEP,
  TEXT,
  TEXT_OR_NULL,
  TIME,
  TIME_OR_NULL,
  TIMELINE,
} from './schemas.ts';

const ANY_TIMELINE = { ...TIMELINE, description: 'Only this timeline. Default: all.' } as const;

const EXPLANATION = {
  title: 'Explanation',
  ...objectOf(
    {
      timeline: TEXT,
      status: STATUS,
      feed: TEXT_OR_NULL,
      outcome: {
        type: 'string',
        enum: ['kept', 'held', 'dropped', 'moved', 'deleted', 'replaced', 'repeated', 'ignored'],
      },
      kept: BOOLEAN,
      time: { type: 'number', description: 'When that was decided, in milliseconds since 1970.' },
      steps: listOf(STEP),
      story: listOf(TEXT),
      deliveries: listOf(
        objectOf({
          output: TEXT,
          state: { type: 'string', enum: ['sent', 'waiting', 'skipped', 'set_aside'] },
          at: TIME_OR_NULL,
          reason: TEXT_OR_NULL,
        }),
      ),
    },
    { restore_id: TEXT, filter: TEXT, until: TIME },
  ),
};

export const why = defineOperation({
  summary: 'Tell what became of a status, and where it stands with each output',
  routes: [{ method: 'GET', path: '/why.json' }],
  writes: false,
  isTool: true,
  input: {
    type: 'object',
    properties: {
      q: {
        type: 'string',
        description: 'Its id, its link, or a query.',
        examples: ['https://example.org/post', 'feed:lwn kernel'],
      },
      count: { ...COUNT, default: 10 },
    },
    required: ['q'],
  },
  answer: objectOf({ results: listOf(EXPLANATION) }),
  run: async ({ q, count }, { router }) => ({ results: await router.why(q, count) }),
});

export const dropped = defineOperation({
  summary: 'List what filters took out, newest first',
  description: 'By `rule` or `q`, or over all timelines, moves are listed only if `rule` names their filter.',
  routes: [
    { method: 'GET', path: '/timelines/{timeline}/dropped.json' },
    { method: 'GET', path: '/dropped.json' },
  ],
  writes: false,
  isTool: true,
  input: { type: 'object', properties: { timeline: ANY_TIMELINE, rule: RULE, q: QUERY, count: COUNT, cursor: CURSOR } },
  answer: objectOf({
    dropped: listOf({
      title: 'Drop',
      ...objectOf({
        key: TEXT,
        timeline: TEXT,
        dropped_at: TIME,
        filter: TEXT,
        rule: TEXT,
        reason: TEXT,
        status: STATUS,
        steps: listOf(STEP),
      }),
    }),
    cursor: TEXT_OR_NULL,
  }),
  async run({ timeline, rule, q: query, count, cursor: before }, { router }) {
    const isWholeLog = timeline !== undefined && rule === undefined && query === undefined;
    const page = isWholeLog
      ? await router.getDropped(timeline, { count: count + 1, before })
      : await router.findDropped({ timeline, rule, query, before }, count + 1);
    const hasMore = page.splice(count).length > 0;
    return { dropped: page, cursor: (hasMore && page.at(-1)?.key) || null };
  },
});

export const restore = defineOperation({
  summary: 'Bring back drops, repeats or earlier versions, past the filters',
  description: 'It takes either `ids`, or `rule` and `q` for all the drops that match.',
  routes: [
    { method: 'POST', path: '/timelines/{timeline}/restore.json' },
    { method: 'POST', path: '/restore.json' },
  ],
  writes: 'statuses',
  isTool: true,
  input: {
    type: 'object',
    properties: {
      timeline: ANY_TIMELINE,
      ids: { ...IDS, description: 'Each is a `restore_id` of `why`.' },
      rule: RULE,
      q: QUERY,
      notify: { type: 'boolean', description: 'Lets outputs deliver what `rule` or `q` restores.' },
    },
  },
  answer: objectOf(
    { count: INTEGER },
    { timelines: { ...listOf(TEXT), description: 'Where `ids` were found, if no timeline was named.' } },
  ),
  async run({ timeline, ids, rule, q: query, notify }, workbench): Promise<{ count: number; timelines?: string[] }> {
    const { router } = workbench;
    const isBulk = rule !== undefined || query !== undefined;
    if (isBulk === (ids !== undefined)) throw new BadInputError('give either "ids", or "rule" or "q" for many');
    if (!ids) return { count: await router.restoreAll({ timeline, rule, query }, { notify }) };
    if (timeline !== undefined) return { count: await router.restore(timeline, ids) };
    const timelines: string[] = [];
    for (const id of ids) {
      for (const name of await timelinesWith(id, workbench))
        if ((await router.restore(name, [id])) > 0) timelines.push(name);
    }
    return { count: timelines.length, timelines: [...new Set(timelines)] };
  },
});

/** The timelines that a drop or a kept version was on its way to. */
async function timelinesWith(id: string, { main, clock }: Workbench): Promise<string[]> {
  const all = main.getAllTimelines();
  const drops = (await Promise.all(all.map(({ drops }) => drops.named(id))))
    .flat()
    .filter(({ status }) => status.id === id);
  // A status that was moved and then dropped belongs to the timeline that it was moved to.
  const meant = drops.every(isMove) ? drops : drops.filter((drop) => !isMove(drop));
  const holders = new Set(
    [...meant, ...(await versionsWithId(main.storage, clock, id))].map(({ timeline }) => timeline),
  );
  return all.map(({ name }) => name).filter((name) => holders.has(name));
}

export const held = defineOperation({
  summary: 'List what waits in windows, and until when',
  routes: [{ method: 'GET', path: '/held.json' }],
  writes: false,
  isTool: true,
  input: {
    type: 'object',
    properties: { timeline: ANY_TIMELINE, rule: RULE, count: { ...COUNT, default: 100 }, cursor: CURSOR },
  },
  answer: objectOf({
    held: listOf({
      title: 'Held',
      ...objectOf({ key: TEXT, status: STATUS, timeline: TEXT, filter: TEXT, rule: TEXT, held_at: TIME, until: TIME }),
    }),
    cursor: TEXT_OR_NULL,
  }),
  async run({ count, cursor: after, ...selection }, { router }) {
    const page = await router.getHeld(selection, { count, after });
    const last = page.at(-1)?.key;
    const hasMore = last !== undefined && (await router.getHeld(selection, { count: 1, after: last })).length > 0;
    return { held: page, cursor: hasMore ? last : null };
  },
});
