/** The operations that read timelines and their statuses. */
import { redactSteps } from '../../flow/trace.ts';
import { EVERYTHING } from '../../query/query.ts';
import { BadInputError, describe } from '../../status/errors.ts';
import { ORDERS } from '../../status/order.ts';
import { feedIdOf, type StoredStatus } from '../../status/status.ts';
import { selectArrivals } from '../../storage/selection.ts';
import { walkArrivals } from '../../storage/walk.ts';
import { unknown } from '../../text/unknown.ts';
import { describeFeed } from '../feeds/transfer.ts';
import { defineOperation } from './operation.ts';
import {
  COUNT,
  CURSOR,
  INTEGER,
  listOf,
  NO_INPUT,
  objectOf,
  QUERY,
  STATUS,
  STEP,
  TEXT,
  TEXT_OR_NULL,
  TIME,
  TIMELINE,
  UNACKED_COUNTS,
} from './schemas.ts';

export const timelines = defineOperation({
  summary: 'List the timelines, with their unacked counts',
  routes: [{ method: 'GET', path: '/timelines.json' }],
  writes: false,
  isTool: true,
  input: {
    type: 'object',
    properties: {
      timeline: { ...listOf(TEXT), description: 'Only these. Default: all.' },
      sizes: { type: 'boolean', description: 'Adds how many statuses each holds.' },
    },
  },
  answer: objectOf({
    timelines: listOf(objectOf({ name: TEXT, unacked_counts: UNACKED_COUNTS }, { statuses: INTEGER })),
  }),
  async run({ timeline: names, sizes: wantsSizes }, { main, router }) {
    const sizes = wantsSizes ? await main.storage.getTimelineSizes() : undefined;
    const chosen = names?.length ? names.map((name) => router.timeline(name)) : main.getAllTimelines();
    const all = chosen.map(async (timeline) => ({
      name: timeline.name,
      statuses: sizes && (sizes.get(timeline.name) ?? 0),
      unacked_counts: await timeline.getUnackedCounts(),
    }));
    return { timelines: await Promise.all(all) };
  },
});

export const statuses = defineOperation({
  summary: 'Read a page of statuses, in timeline order',
  routes: [{ method: 'GET', path: '/timelines/{timeline}/statuses.json' }],
  writes: false,
  isTool: true,
  input: {
    type: 'object',
    properties: {
      timeline: TIMELINE,
      ack_state: { type: 'string', enum: ['any', 'acked', 'unacked'], default: 'any', description: 'Which to read.' },
      max_id: { type: 'string', description: 'The id of the first status of the page.' },
      count: COUNT,
      q: QUERY,
      order: {
        type: 'string',
        enum: ORDERS,
        description:
          '`oldest` gives the earliest `created_at` first. `level` gives the best first: by level, then by `busybird.interest`, then the newest. Default `newest`.',
      },
    },
    required: ['timeline'],
  },
  answer: objectOf({ statuses: listOf(STATUS) }),
  async run({ timeline, ack_state, max_id, count, q, order }, { router }) {
    const page = { ackState: ack_state, maxId: max_id, count, query: q?.trim() || undefined, order };
    return { statuses: await router.timeline(timeline).getStatuses(page) };
  },
});

export const show = defineOperation({
  summary: 'Read one status, with its content',
  routes: [
    { method: 'GET', path: '/timelines/{timeline}/status.json' },
    { method: 'GET', path: '/status.json' },
  ],
  writes: false,
  isTool: true,
  input: {
    type: 'object',
    properties: { timeline: { ...TIMELINE, description: 'Default: the first that has it.' }, id: TEXT },
    required: ['id'],
  },
  answer: objectOf({ status: STATUS, timeline: TEXT }),
  async run({ timeline: name, id }, { main, router }) {
    for (const timeline of name === undefined ? main.getAllTimelines() : [router.timeline(name)]) {
      const [status] = await timeline.getStatuses({ maxId: id, count: 1 });
      if (status) return { status, timeline: timeline.name };
    }
    const where = name === undefined ? 'no timeline has a' : `timeline "${name}" has no`;
    throw Object.assign(
      new BadInputError(`${where} status with the id ${describe(id)}; "why" tells what became of it`),
      { statusCode: 404 },
    );
  },
});

export const search = defineOperation({
  summary: 'Find statuses, the latest arrival first',
  routes: [{ method: 'GET', path: '/search.json' }],
  writes: false,
  isTool: true,
  input: {
    type: 'object',
    properties: {
      q: { ...QUERY, default: '' },
      timeline: { ...listOf(TEXT), description: 'Where to look. Default: everywhere.' },
      count: COUNT,
      cursor: CURSOR,
      excerpts: { type: 'boolean', description: 'Adds the words around each hit.' },
    },
    required: ['q'],
  },
  answer: objectOf({
    results: listOf(objectOf({ timeline: TEXT, status: STATUS }, { excerpt: TEXT })),
    cursor: TEXT_OR_NULL,
  }),
  run: ({ q, timeline, ...page }, { main, signal }) =>
    main.search({ ...page, query: q, timelines: timeline?.length ? timeline : undefined, signal }),
});

export const arrivals = defineOperation({
  summary: 'Read all that the store holds, in the order of arrival, as `export jsonl` writes it',
  routes: [{ method: 'GET', path: '/arrivals.json' }],
  writes: false,
  input: {
    type: 'object',
    properties: {
      timeline: { ...listOf(TEXT), description: 'Default: all, those that have left the config included.' },
      q: QUERY,
      count: { ...COUNT, minimum: 1, default: 500 },
      cursor: CURSOR,
    },
  },
  answer: objectOf({
    arrivals: listOf(
      objectOf({ timeline: TEXT, status: STATUS, arrived_at: TIME }, { trace: listOf(STEP), feed: { type: 'object' } }),
    ),
    cursor: TEXT_OR_NULL,
  }),
  async run({ timeline: names = [], q, count, cursor }, { config, main, feeds }) {
    const { storage } = main;
    const known = [
      ...new Set([...main.getAllTimelines().map(({ name }) => name), ...(await storage.getTimelineSizes()).keys()]),
    ];
    for (const name of names) if (!known.includes(name)) throw new BadInputError(unknown('timeline', name, known));
    // A cursor has the end of the log too, so that what arrives meanwhile is left out.
    const [after = 0, last = await storage.getLastArrival()] = cursor?.split('-').map(Number) ?? [];
    if (!Number.isSafeInteger(after + last)) throw new BadInputError(`${describe(cursor)} is not a cursor of arrivals`);
    const query = q === undefined ? EVERYTHING : main.parseQuery(q);
    const described = new Map(feeds.all().map((feed) => [feed.id, describeFeed(feed)]));
    const page: object[] = [];
    const range = { timelines: names.length > 0 ? names : undefined, after, before: last + 1 };
    for await (const { number, timeline, status, trace, arrivedAt } of walkArrivals(storage, range)) {
      if (!query.matches(status, timeline)) continue;
      const feed = described.get(feedIdOf(status) ?? '');
      if (
        page.push({
          timeline,
          status,
          trace: redactSteps(trace, config.secrets.redact),
          arrived_at: new Date(arrivedAt).toJSON(),
          feed,
        }) === count
      )
        return { arrivals: page, cursor: `${number}-${last}` };
    }
    return { arrivals: page, cursor: null };
  },
});

export const latest = defineOperation({
  summary: 'Read the latest arrivals, the earliest first, and the number that a stream goes on after',
  routes: [{ method: 'GET', path: '/latest.json' }],
  writes: false,
  input: {
    type: 'object',
    properties: { timeline: { ...TIMELINE, description: 'Default: all.' }, q: QUERY, count: COUNT },
  },
  answer: objectOf({ results: listOf(objectOf({ timeline: TEXT, status: STATUS })), after: INTEGER }),
  async run({ timeline: name, q, count }, { main, router, signal }) {
    const timelines = name === undefined ? undefined : [router.timeline(name).name];
    const query = q === undefined ? EVERYTHING : main.parseQuery(q);
    const after = await main.storage.getLastArrival();
    const results: { timeline: string; status: StoredStatus }[] = [];
    const selection = { query, timelines, before: after + 1, signal };
    for await (const { timeline, status } of selectArrivals(main.storage, selection)) {
      if (results.length === count || results.push({ timeline, status }) === count) break;
    }
    return { results: results.reverse(), after };
  },
});

export const titles = defineOperation({
  summary: 'Name the feeds that statuses refer to by `busybird.feed`, those that have left the config included',
  routes: [{ method: 'GET', path: '/titles.json' }],
  writes: false,
  input: NO_INPUT,
  answer: objectOf({
    feeds: {
      type: 'object',
      additionalProperties: objectOf({ title: TEXT, url: TEXT_OR_NULL, folders: listOf(TEXT) }),
    },
  }),
  run: async (_, { main }) => ({ feeds: Object.fromEntries(main.feedNames) }),
});
