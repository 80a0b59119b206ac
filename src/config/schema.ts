import type { OptionsOf, Schema } from '../plugin/options.ts';

/** A plugin's `type` with its options. Each is read on its own, against that plugin's schema. */
export const COMPONENT = { type: 'object' } as const;
export const FILTERS = {
  type: 'array',
  items: COMPONENT,
  default: [],
  description: 'Filters, applied in order.',
} as const;

/** The schema of an option that names one timeline or several. */
export const TIMELINES_OPTION = {
  type: 'array',
  description: 'A timeline, or a list of them.',
  items: { type: 'string', format: 'timeline' },
  minItems: 1,
  uniqueItems: true,
} as const;

const SETTINGS = section('Display settings. A timeline’s own win over the top-level ones.', {
  time_zone: {
    type: 'string',
    format: 'time-zone',
    description: '`local`, `UTC`, `+0900` or a name such as `Asia/Tokyo`.',
  },
  time_format: { type: 'string', description: 'A strftime format.' },
  time_locale: { type: 'string', description: 'Such as `ja_JP`.' },
  hidden: { type: 'boolean', description: 'Leaves it out of the reader’s list of timelines.' },
  default_level_threshold: { type: 'integer', description: 'The reader folds lower levels away. Default 0.' },
  acked_statuses_load_count: {
    type: 'integer',
    minimum: 1,
    maximum: 1000,
    description: 'How many acked statuses the reader loads at a time. Default 20.',
  },
  timeline_web_notifications: { enum: ['simple', 'none'], description: '`none` keeps the reader from offering them.' },
  attached_image_show_default: { enum: ['hidden', 'visible'], description: 'Whether images show before it is opened.' },
  attached_image_max_height: {
    type: 'integer',
    minimum: 1,
    description: 'In pixels. Default: 360 for attached images on a wide screen, and else no limit.',
  },
  copy_starred_to: {
    type: 'string',
    format: 'timeline',
    description: 'A timeline that gets an unacked copy of whatever is starred elsewhere.',
  },
  views: {
    type: 'object',
    additionalProperties: { type: 'string', format: 'query' },
    description: 'Saved queries by name, which the reader shows as views.',
  },
  post_button_url: { type: 'string', format: 'url', description: 'Where a Post button in the reader leads.' },
});

export const WAS = {
  type: 'string',
  minLength: 1,
  description: 'Its earlier name, from which it takes over.',
} as const;

const TIMELINE = section('A timeline.', {
  was: WAS,
  concurrency: {
    type: 'integer',
    minimum: 1,
    description:
      'How many batches may be in its Flow at once. Without it, each filter queues the batches that reach it.',
  },
  filters: FILTERS,
  settings: SETTINGS,
  retention: section('What to cut. By default, nothing.', {
    max_statuses: { type: 'integer', minimum: 0, description: 'Past this many, the oldest acked ones are cut.' },
    max_age: {
      type: 'string',
      format: 'interval',
      description: 'Acked ones that were created, and arrived, longer ago are cut.',
    },
    include_unacked: { type: 'boolean', default: false, description: 'Cut unacked ones too.' },
  }),
});

const NAMES = { type: 'array', items: { type: 'string' }, default: [] } as const;

const TEST = {
  type: 'object',
  properties: {
    name: { type: 'string' },
    into: { type: 'string', format: 'timeline', description: 'The timeline that gets the statuses.' },
    given: {
      type: 'array',
      items: { type: ['string', 'object'] },
      minItems: 1,
      description:
        'Statuses, or just their texts. Any variable of a condition, such as `link`, `feed` or `age`, may stand at the top level. `{ wait: 10m }` ends a batch, and moves the clock on.',
    },
    expect: {
      type: 'object',
      description: 'Each status is named by its id or its text, as it was given.',
      properties: {
        kept: NAMES,
        dropped: NAMES,
        held: NAMES,
        acked: NAMES,
        level: { type: 'object', default: {}, additionalProperties: { type: 'integer' } },
        in: {
          type: 'object',
          default: {},
          description: 'For other timelines, the statuses that reach them.',
          additionalProperties: NAMES,
        },
      },
      additionalProperties: false,
    },
  },
  required: ['into', 'given', 'expect'],
  additionalProperties: false,
} as const;

/** The outline of a config. */
export const ROOT = section('A busybird config.', {
  $schema: { type: 'string', description: 'For editors. It is ignored.' },
  storage: { ...COMPONENT, default: {} },
  server: section('The HTTP server that outputs share.', {
    host: { type: 'string', minLength: 1, default: '127.0.0.1', description: 'The address to listen on.' },
    port: { type: 'integer', minimum: 0, maximum: 65535, default: 5000, description: '0 picks a free one.' },
    token: { type: 'string', secret: true, description: 'What clients must show. Empty means none.' },
    read_token: { type: 'string', secret: true, description: 'A token that may only read, and may go in the query.' },
    auth: { enum: ['token', 'none'], default: 'token', description: '`none` says that a proxy guards the address.' },
    cors: {
      type: 'array',
      items: { type: 'string', format: 'origin' },
      default: [],
      description: 'The origins of web pages that may use it, or `*`.',
    },
    allowed_hosts: { ...NAMES, description: 'The names by which it is reached, beside localhost and its address.' },
    base_path: { type: 'string', format: 'url-path', default: '/', description: 'A prefix for every route.' },
  }),
  http: section('The HTTP client that inputs and filters share.', {
    max_requests: { type: 'integer', minimum: 1, default: 64, description: 'How many may be in flight.' },
    max_requests_per_host: {
      type: 'integer',
      minimum: 1,
      default: 4,
      description: 'How many of those may go to one host.',
    },
  }),
  plugins: { type: 'array', items: { type: 'string' }, default: [], description: 'Files or packages to load.' },
  settings: SETTINGS,
  alerts: section('A feed, input or output that keeps failing, and its recovery, each become a status.', {
    to: { ...TIMELINES_OPTION, description: 'The timeline that gets them.' },
    after: { type: 'integer', minimum: 1, default: 3, description: 'How many failures in a row raise one.' },
  }),
  lists: named('Lists that conditions read as `lists.NAME`.', {
    type: ['array', 'string'],
    format: 'file',
    items: { type: 'string' },
    description: 'The items, or a file with one on each line.',
  }),
  chains: named('Lists of filters, for reuse.', FILTERS),
  timelines: named('Where statuses are kept.', TIMELINE),
  inputs: named('Where statuses come from.', COMPONENT),
  outputs: named('Where statuses go.', COMPONENT),
  tests: { type: 'array', items: TEST, default: [], description: 'What `busybird test` runs.' },
});

export type ConfigOutline = OptionsOf<typeof ROOT>;

function section<const Properties extends Record<string, Schema>>(
  description: string,
  properties: Properties,
): { type: 'object'; default: object; description: string; properties: Properties; additionalProperties: false } {
  return { type: 'object', default: {}, description, properties, additionalProperties: false };
}

function named<const Value extends Schema>(
  description: string,
  value: Value,
): { type: 'object'; default: object; description: string; additionalProperties: Value; propertyNames: Schema } {
  const propertyNames = { pattern: '^(?!\\.\\.?$)[^/]+$', description: 'a name must fit in a URL, so it has no slash' };
  return { type: 'object', default: {}, description, additionalProperties: value, propertyNames };
}
