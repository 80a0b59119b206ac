import { HTTP_AUTH_OPTION } from '../http/client/auth.ts';
import { HEADERS_OPTION } from '../http/client/headers.ts';
import { TLS_OPTION } from '../network/tls.ts';
import type { Plugin, PluginKind } from '../plugin/contract.ts';
import type { OptionsOf, Schema } from '../plugin/options.ts';
import { FILTERS, TIMELINES_OPTION, WAS } from './schema.ts';

const ENABLED = { type: 'boolean', description: '`false` switches it off, and keeps what it remembers.' } as const;

/** The keys that the runtime handles for every component of a kind. */
export const RUNTIME_KEYS = {
  filter: {
    properties: {
      name: { type: 'string', description: 'What logs and `why` call it.' },
      enabled: ENABLED,
      when: { type: 'string', format: 'condition', description: 'A condition. Other statuses pass by untouched.' },
      timeout: { type: 'string', format: 'interval', default: '30s', description: 'How long it may take.' },
      on_error: {
        enum: ['pass', 'drop', 'fail'],
        default: 'pass',
        description:
          'What becomes of a status that it fails on. `fail` refuses the batch, so that it is polled or sent again.',
      },
      tls: TLS_OPTION,
    },
  },
  input: {
    properties: {
      to: { ...TIMELINES_OPTION, description: 'The timeline, or a list of them, that gets its statuses.' },
      enabled: ENABLED,
      every: {
        type: 'string',
        format: 'interval',
        description: 'How often to poll. Default 30m, or longer if the feed asks.',
      },
      cron: {
        type: 'string',
        format: 'cron',
        description: 'When to poll, in place of `every`, in `settings.time_zone`.',
      },
      expect_every: {
        type: 'string',
        format: 'interval',
        description: 'Raise an alert when one of its feeds has brought nothing for this long.',
      },
      identify_by: {
        enum: ['id', 'link'],
        default: 'id',
        description: 'What makes an entry the same as an earlier one. `link` is for feeds whose guids churn.',
      },
      on_change: {
        enum: ['update', 'new', 'ignore'],
        default: 'update',
        description: 'What an edit of an entry does: corrects its status, makes another, or nothing.',
      },
      title: { type: 'string', description: 'In place of its feed’s own title.' },
      was: WAS,
      filters: FILTERS,
      timeout: { type: 'string', format: 'interval', default: '30s', description: 'For one whole request.' },
      max_size: { type: 'string', format: 'size', default: '20MB', description: 'Of an answer, after decompression.' },
      allow_private: {
        type: 'boolean',
        default: false,
        description: 'Follow a public site’s redirect to a private address.',
      },
      tls: TLS_OPTION,
      headers: HEADERS_OPTION,
      auth: HTTP_AUTH_OPTION,
    },
    not: { required: ['every', 'cron'] },
    required: ['to'],
  },
  output: {
    properties: {
      from: { ...TIMELINES_OPTION, description: 'The timeline, or a list of them, that it follows. Default: all.' },
      when: { type: 'string', format: 'condition', description: 'A condition. Other statuses are not delivered.' },
      enabled: ENABLED,
      include_backfill: {
        type: 'boolean',
        default: false,
        description: 'Deliver what an input’s first poll brings too.',
      },
      include_acked: {
        type: 'boolean',
        default: false,
        description: 'Deliver statuses that arrive already acked too.',
      },
      was: WAS,
      ack: { type: 'boolean', default: false, description: 'Ack what has been delivered.' },
      digest: {
        type: 'string',
        format: 'schedule',
        description: 'An interval or a cron line: send what has gathered as one message.',
      },
      limit: {
        type: 'integer',
        minimum: 1,
        maximum: 1000,
        description: 'A digest has only this many statuses, the best first, and counts the rest.',
      },
      rate: { type: 'string', format: 'rate', description: 'The most requests in a time, such as `1/s` or `20/5m`.' },
      quiet_hours: { type: 'string', format: 'hours', description: 'When to hold deliveries, such as `22:00-07:00`.' },
      timeout: { type: 'string', format: 'interval', default: '30s', description: 'For one attempt.' },
      tls: TLS_OPTION,
      retry: {
        type: 'object',
        default: {},
        properties: {
          initial: {
            type: 'string',
            format: 'interval',
            default: '1s',
            description: 'The first wait after a failure.',
          },
          max: { type: 'string', format: 'interval', default: '10m', description: 'The waits double up to this.' },
        },
        additionalProperties: false,
      },
    },
  },
  storage: { properties: {} },
} as const satisfies Record<PluginKind, Schema>;

export type RuntimeKeys<Kind extends PluginKind> = OptionsOf<(typeof RUNTIME_KEYS)[Kind]>;

/** A plugin that declares one of these keys, or takes any key, has its own meaning for it, and the runtime ignores it. */
export const YIELDING_KEYS = ['tls', 'enabled', 'limit', 'expect_every'];

/** The runtime's keys for one plugin. */
export function runtimeSchema({ kind, options = {} }: Plugin): Schema {
  const all: Schema = RUNTIME_KEYS[kind];
  const isPluginsOwn = (key: string): boolean =>
    YIELDING_KEYS.includes(key) && Boolean(options.properties?.[key] || options.additionalProperties);
  const properties = Object.entries(all.properties ?? {}).filter(([key]) => !isPluginsOwn(key));
  return { ...all, properties: Object.fromEntries(properties) };
}

/** The schema of a whole component: its `type`, the runtime's keys, and the plugin's options. */
export function componentSchema(plugin: Plugin): Schema {
  const { name, description, options = {}, defaults = {} } = plugin;
  const runtime = runtimeSchema(plugin);
  const keys = Object.entries(runtime.properties ?? {}).map(([key, schema]) => [
    key,
    key in defaults ? { ...schema, default: defaults[key] } : schema,
  ]);
  return {
    additionalProperties: false,
    ...runtime,
    ...options,
    type: 'object',
    description,
    properties: { type: { const: name, description }, ...Object.fromEntries(keys), ...options.properties },
    required: [...new Set([...(runtime.required ?? []), ...(options.required ?? [])])],
  };
}
