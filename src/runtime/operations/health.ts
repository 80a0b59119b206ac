/** The operations that show how inputs and outputs are doing, and tidy up after them. */
import { warningsOf } from '../../config/warnings.ts';
import { defineOperation } from './operation.ts';
import {
  COUNTED,
  FEED,
  INTEGER,
  listOf,
  NO_INPUT,
  OUTPUT_HEALTH,
  objectOf,
  SOURCE_HEALTH,
  TEXT,
  TEXT_OR_NULL,
} from './schemas.ts';

const KIND = { type: 'string', enum: ['timeline', 'output'] } as const;

export const feeds = defineOperation({
  summary: 'List the feeds, with their health and what they brought in 30 days',
  routes: [{ method: 'GET', path: '/feeds.json' }],
  writes: false,
  isTool: true,
  input: NO_INPUT,
  answer: objectOf({ feeds: listOf(FEED) }),
  run: async (_, { router }) => ({ feeds: await router.getFeeds() }),
});

export const inputs = defineOperation({
  summary: 'Tell how each feed and input is doing',
  routes: [{ method: 'GET', path: '/inputs.json' }],
  writes: false,
  input: NO_INPUT,
  answer: objectOf({ inputs: listOf(SOURCE_HEALTH) }),
  run: async (_, { router }) => ({ inputs: await router.getInputs() }),
});

export const outputs = defineOperation({
  summary: 'Tell how each output that delivers is doing',
  routes: [{ method: 'GET', path: '/outputs.json' }],
  writes: false,
  isTool: true,
  input: NO_INPUT,
  answer: objectOf({ outputs: listOf(OUTPUT_HEALTH) }),
  run: async (_, { router }) => ({ outputs: await router.getOutputs() }),
});

/** It has no route, because a mistake may quote the config's file, which the read token must not see. */
export const config_problems = defineOperation({
  summary: 'Tell why the saved config is not in service, and what is doubtful in the one that is',
  routes: [],
  writes: false,
  input: NO_INPUT,
  answer: objectOf({ mistake: TEXT_OR_NULL, warnings: listOf(TEXT) }),
  async run(_, { router, config }) {
    const mistake = router.configFile.mistake();
    return { mistake: mistake === undefined ? null : config.secrets.redact(mistake), warnings: warningsOf(config) };
  },
});

export const leftovers = defineOperation({
  summary: 'List what the store holds for timelines and outputs that have left the config',
  routes: [{ method: 'GET', path: '/leftovers.json' }],
  writes: false,
  input: NO_INPUT,
  answer: objectOf({ leftovers: listOf(objectOf({ kind: KIND, name: TEXT, count: INTEGER })) }),
  run: async (_, { router }) => ({ leftovers: await router.leftovers() }),
});

export const forget = defineOperation({
  summary: 'Delete the statuses of a timeline, or the backlog of an output, that has left the config',
  routes: [{ method: 'DELETE', path: '/leftovers.json' }],
  writes: 'router',
  input: { type: 'object', properties: { kind: KIND, name: TEXT }, required: ['kind', 'name'] },
  answer: COUNTED,
  run: async ({ kind, name }, { router }) => ({ count: await router.forget(kind, name) }),
});
