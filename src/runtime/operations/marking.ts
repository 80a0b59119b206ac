/** The operations that add, mark and delete statuses. Each answers with how many it changed. */
import type { Status } from '../../status/status.ts';
import type { Timeline } from '../../timeline/timeline.ts';
import { defineOperation, type OperationDefinition } from './operation.ts';
import { COUNTED, ID, IDS, listOf, NEW_STATUS, QUERY, TIMELINE } from './schemas.ts';

export const post = defineOperation({
  summary: 'Add statuses through a timeline’s filters',
  routes: [{ method: 'POST', path: '/timelines/{timeline}/statuses.json', body: 'statuses' }],
  writes: 'statuses',
  isTool: true,
  input: {
    type: 'object',
    properties: {
      timeline: TIMELINE,
      statuses: {
        description: 'A status or a list of them. A missing `id` or `created_at` is generated.',
        anyOf: [NEW_STATUS, listOf(NEW_STATUS)],
      },
    },
    required: ['timeline', 'statuses'],
  },
  answer: COUNTED,
  run: async ({ timeline, statuses }, { router }) => ({
    count: await router.timeline(timeline).add(statuses as Status[]),
  }),
});

export const ack = defineOperation({
  summary: 'Mark statuses as read',
  description: 'With neither `ids`, `max_id` nor `q`, every status of the timeline is acked.',
  routes: [{ method: 'POST', path: '/timelines/{timeline}/ack.json' }],
  writes: 'statuses',
  isTool: true,
  input: {
    type: 'object',
    properties: {
      timeline: TIMELINE,
      ids: IDS,
      max_id: { ...ID, description: 'Acks this unacked status and all older ones.' },
      q: { ...QUERY, not: { type: 'null' } },
    },
    required: ['timeline'],
  },
  answer: COUNTED,
  async run({ timeline, ids, max_id: maxId, q: query }, { router }) {
    return {
      count: await router.timeline(timeline).ackStatuses({ ids, maxId, ...(query !== undefined && { query }) }),
    };
  },
});

const BY_IDS = { type: 'object', properties: { timeline: TIMELINE, ids: IDS }, required: ['timeline', 'ids'] } as const;

export const unack = byIds('Mark statuses as unread', 'unack', (timeline, ids) => timeline.unackStatuses({ ids }));
export const star = byIds('Star statuses', 'star', (timeline, ids) => timeline.starStatuses({ ids }));
export const unstar = byIds('Take the stars off statuses', 'unstar', (timeline, ids) =>
  timeline.unstarStatuses({ ids }),
);

export const delete_statuses = defineOperation({
  ...byIds('Delete statuses', 'statuses', (timeline, ids) => timeline.deleteStatuses({ ids })),
  routes: [{ method: 'DELETE', path: '/timelines/{timeline}/statuses.json' }],
  isTool: false,
});

function byIds(
  summary: string,
  file: string,
  change: (timeline: Timeline, ids: string[]) => Promise<number>,
): OperationDefinition<typeof BY_IDS, { count: number }> {
  return {
    summary,
    routes: [{ method: 'POST', path: `/timelines/{timeline}/${file}.json` }],
    writes: 'statuses',
    isTool: true,
    input: BY_IDS,
    answer: COUNTED,
    run: async ({ timeline, ids }, { router }) => ({ count: await change(router.timeline(timeline), ids) }),
  };
}
