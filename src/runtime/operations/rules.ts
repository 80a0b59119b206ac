/** The operations that show what the rules do, and what they would do. */
import { preview as previewConfig } from '../dry-runs/preview.ts';
import { OUTCOMES, refilter as refilterTimeline } from '../dry-runs/refilter.ts';
import { defineOperation } from './operation.ts';
import {
  BOOLEAN,
  INTEGER,
  listOf,
  NO_INPUT,
  objectOf,
  QUERY,
  STATUS,
  STEP,
  TEXT,
  TEXT_OR_NULL,
  TIME_OR_NULL,
  TIMELINE,
} from './schemas.ts';

const RULES = listOf({
  title: 'Rule',
  ...objectOf(
    {
      id: TEXT,
      name: TEXT,
      type: TEXT,
      line: INTEGER,
      scope: { ...TEXT, examples: ['timeline home', 'input blog'] },
      saw: { ...INTEGER, description: 'How many statuses reached it.' },
      acted: { ...INTEGER, description: 'How many of those it changed, copied, moved, held or dropped.' },
      last_acted: TIME_OR_NULL,
    },
    { summary: { ...TEXT, description: 'A line from its plugin, if that has one.' } },
  ),
});

export const rules = defineOperation({
  summary: 'List the rules in the config’s order, with what each has done in the last 30 days',
  routes: [{ method: 'GET', path: '/rules.json' }],
  writes: false,
  isTool: true,
  input: NO_INPUT,
  answer: objectOf({ rules: RULES }),
  run: async (_, { router }) => ({ rules: await router.getRules() }),
});

export const preview = defineOperation({
  summary: 'Fetch and filter, tell what the rules would do, and store no status',
  routes: [{ method: 'POST', path: '/preview.json' }],
  writes: false,
  input: {
    type: 'object',
    properties: { names: { ...listOf(TEXT), description: 'Inputs, or feeds by address, title or id. Default: all.' } },
  },
  answer: objectOf({
    rules: RULES,
    polls: listOf(
      objectOf({ input: TEXT, url: TEXT_OR_NULL, count: INTEGER, error: TEXT_OR_NULL, held_until: TIME_OR_NULL }),
    ),
    results: listOf(
      objectOf(
        { timeline: TEXT, status: STATUS, steps: listOf(STEP), time: { type: 'number' }, kept: BOOLEAN },
        { isBackfill: BOOLEAN },
      ),
    ),
  }),
  run: previewConfig,
});

export const refilter = defineOperation({
  summary: 'Take the statuses and the drops of a timeline through today’s filters',
  description: 'The outcome `kept` is for a drop that would now be kept. `apply` does not restore it.',
  routes: [{ method: 'POST', path: '/timelines/{timeline}/refilter.json' }],
  writes: 'statuses',
  input: {
    type: 'object',
    properties: {
      timeline: TIMELINE,
      q: QUERY,
      apply: { ...BOOLEAN, description: 'Changes the stored statuses. Without it, nothing is written.' },
    },
    required: ['timeline'],
  },
  answer: objectOf({
    differences: listOf(objectOf({ outcome: { ...TEXT, enum: OUTCOMES }, id: TEXT, reason: TEXT }, { text: TEXT })),
    unchanged: INTEGER,
  }),
  run: refilterTimeline,
});
