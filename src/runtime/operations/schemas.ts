/** The schemas that several operations share. */
import type { Schema } from '../../plugin/options.ts';

export const TEXT = { type: 'string' } as const;
export const INTEGER = { type: 'integer' } as const;
export const BOOLEAN = { type: 'boolean' } as const;
export const TEXT_OR_NULL = { type: ['string', 'null'] } as const;
export const TIME = { type: 'string', format: 'date-time' } as const;
export const TIME_OR_NULL = { type: ['string', 'null'], format: 'date-time' } as const;

/** An object that has all of `always`, and may have any of `sometimes`. */
export function objectOf(always: Record<string, Schema>, sometimes: Record<string, Schema> = {}): Schema {
  return { type: 'object', properties: { ...always, ...sometimes }, required: Object.keys(always) };
}

export function listOf<const Item extends Schema>(items: Item): { type: 'array'; items: Item } {
  return { type: 'array', items };
}

export const NO_INPUT = { type: 'object', properties: {} } as const;
export const COUNTED = objectOf({ count: INTEGER });

export const TIMELINE = { type: 'string', description: 'The name of a timeline.' } as const;
export const RULE = { type: 'string', description: 'The name or the id of a rule.' } as const;
/** A status's id. Clients of the original BusyBird may send it as a number. */
export const ID = { type: 'string', format: 'status-id' } as const;
export const IDS = { ...listOf(ID), description: 'A list of ids. One id may stand alone.' } as const;
export const CURSOR = { type: 'string', description: 'From the page before.' } as const;
export const COUNT = {
  type: 'integer',
  minimum: 0,
  maximum: 100_000,
  default: 20,
  description: 'The most to give.',
} as const;
export const QUERY = {
  type: 'string',
  description:
    'Words, "phrases" and the terms feed:, folder:, tag:, source:, in:, author:, site:, level:, is:, after: and before:. `OR` binds two, and `-` negates one.',
  examples: ['rust -tag:jobs after:7d', 'feed:lwn is:unread level:>=1', '"in the kernel" OR is:starred'],
} as const;

const OPEN = { additionalProperties: true } as const;
const STATUS_FIELDS = {
  created_at: { type: 'string', examples: ['Mon Mar 02 19:00:00 +0900 2020'] },
  text: TEXT,
  user: { ...objectOf({}, { screen_name: TEXT, profile_image_url: TEXT }), ...OPEN },
  author: TEXT,
  tags: listOf(TEXT),
  content_html: { type: 'string', description: 'Untrusted: sanitise it before it is shown.' },
  enclosures: listOf(objectOf({ url: TEXT }, { type: TEXT, length: INTEGER })),
  busybird: {
    ...objectOf(
      {},
      {
        level: { type: ['integer', 'null'] },
        acked_at: TEXT_OR_NULL,
        starred: BOOLEAN,
        edited_at: TEXT,
        status_permalink: TEXT,
        source: TEXT,
        feed: TEXT,
      },
    ),
    ...OPEN,
  },
};

export const STATUS: Schema = { title: 'Status', ...objectOf({ id: TEXT }, STATUS_FIELDS), ...OPEN };
export const NEW_STATUS: Schema = { title: 'NewStatus', ...objectOf({}, { id: TEXT, ...STATUS_FIELDS }), ...OPEN };

export const UNACKED_COUNTS: Schema = {
  title: 'UnackedCounts',
  description: 'The other keys are levels.',
  ...objectOf({ total: INTEGER }),
  additionalProperties: INTEGER,
};

export const STEP: Schema = {
  title: 'Step',
  ...objectOf(
    { scope: TEXT, filter: TEXT, action: TEXT },
    {
      rule: TEXT,
      at: TEXT,
      note: TEXT,
      to: listOf(TEXT),
      changes: listOf(objectOf({ field: listOf(TEXT) }, { from: {}, to: TEXT })),
    },
  ),
};

const STREAK = {
  type: TEXT,
  last_success: TIME_OR_NULL,
  last_error: TEXT_OR_NULL,
  last_error_at: TIME_OR_NULL,
  failures: INTEGER,
};
const FEED_HEALTH_FIELDS = {
  ...STREAK,
  input: TEXT,
  url: TEXT_OR_NULL,
  state: { type: 'string', enum: ['new', 'ok', 'failing', 'gone', 'disabled'] },
  next_poll: TIME_OR_NULL,
};

export const SOURCE_HEALTH: Schema = { title: 'SourceHealth', ...objectOf(FEED_HEALTH_FIELDS) };

export const FEED: Schema = {
  title: 'Feed',
  ...objectOf({
    ...FEED_HEALTH_FIELDS,
    id: TEXT,
    title: TEXT,
    site: TEXT_OR_NULL,
    folders: listOf(TEXT),
    timelines: listOf(TEXT),
    unacked: INTEGER,
    last_entry: TIME_OR_NULL,
    came: INTEGER,
    dropped: INTEGER,
    starred: INTEGER,
  }),
};

export const OUTPUT_HEALTH: Schema = {
  title: 'OutputHealth',
  ...objectOf({
    ...STREAK,
    output: TEXT,
    state: { type: 'string', enum: ['new', 'ok', 'failing', 'paused', 'disabled'] },
    backlog: INTEGER,
    next_attempt: TIME_OR_NULL,
    set_aside: INTEGER,
    refusals: listOf(
      objectOf({
        id: TEXT,
        error: TEXT,
        at: TIME,
        statuses: listOf(objectOf({ timeline: TEXT, id: TEXT }, { text: TEXT })),
      }),
    ),
  }),
};
