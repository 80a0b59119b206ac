import { parseLooseDate } from '../feed/date.ts';
import { formatDate } from '../status/date.ts';
import { isRecord } from '../status/json.ts';
import { normalizeLevel } from '../status/normalize.ts';
import type { Status } from '../status/status.ts';
import { type Template, textOf } from './template.ts';

type FieldTemplate = Template | number | boolean | Template[] | Record<string, Template>;

/** Maps the names or dotted paths of status fields to the templates or constants that set them. */
export type Fields = Record<string, FieldTemplate>;

const TEMPLATE = { type: 'string', format: 'template' } as const;

/** The schema of an option that `setFields` can apply. */
export const FIELDS_OPTION = {
  type: 'object',
  description:
    'Fields of the status by name or dotted path, each from a Liquid template. `link`, `level` and `content` are short for `busybird.status_permalink`, `busybird.level` and `content_html`.',
  additionalProperties: {
    anyOf: [
      TEMPLATE,
      { type: 'number' },
      { type: 'boolean' },
      { type: 'array', items: TEMPLATE },
      { type: 'object', additionalProperties: TEMPLATE },
    ],
  },
} as const;

const SHORT_NAMES = new Map([
  ['link', 'busybird.status_permalink'],
  ['level', 'busybird.level'],
  ['content', 'content_html'],
]);

/** Converts a value to the right type, for each field whose type is fixed. `old` is the field's current value. */
const COERCIONS = new Map<string, (value: unknown, old: unknown) => unknown>([
  ...['id', 'text', 'author', 'content_html', 'user.screen_name', 'busybird.status_permalink'].map(
    (field) => [field, textOf] as const,
  ),
  ['created_at', (value, old) => toDate(textOf(value)) ?? old],
  ['busybird.level', (value) => normalizeLevel(value, 'level')],
  ['tags', toTags],
]);

/**
 * Returns a copy of the status with these fields rendered into it. A template that gives nothing removes its field.
 *
 * @example
 * setFields(status, options.fields, variablesOf(status));
 */
export function setFields(status: Status, fields: Fields, variables: object): Status {
  return Object.entries(fields).reduce((result, [name, field]) => {
    if (isTemplate(field)) return withField(result, name, field.evaluate(variables));
    if (Array.isArray(field))
      return withField(
        result,
        name,
        field.flatMap((item) => item.evaluate(variables) ?? []),
      );
    if (typeof field !== 'object') return withField(result, name, field);
    const inner = Object.entries(field).map(([key, template]) => [`${name}.${key}`, template]);
    return setFields(result, Object.fromEntries(inner), variables);
  }, status);
}

/**
 * Returns a copy of the status with one field set, as `setFields` would: dates, levels and tags are read leniently.
 *
 * @example
 * withField({}, 'created_at', '3 March 2024');
 */
export function withField(status: Status, name: string, value: unknown): Status {
  const field = SHORT_NAMES.get(name) ?? name;
  const coerce = COERCIONS.get(field) ?? ((given: unknown) => given);
  return withPath(status, field.split('.'), (old) => (value == null || value === '' ? undefined : coerce(value, old)));
}

function withPath(parent: unknown, [key = '', ...rest]: string[], make: (old: unknown) => unknown): Status {
  const record = isRecord(parent) ? parent : {};
  const old = Object.hasOwn(record, key) ? record[key] : undefined;
  const value = rest.length > 0 ? withPath(old, rest, make) : make(old);
  const result = { ...record, [key]: value };
  if (value === undefined || (rest.length > 0 && Object.keys(value as object).length === 0)) delete result[key];
  return result;
}

function isTemplate(field: FieldTemplate): field is Template {
  return typeof (field as Partial<Template>).evaluate === 'function';
}

/**
 * Parses a date or a Unix time. APIs give Unix time in anything from seconds to nanoseconds, so the unit is inferred
 * from the number of digits.
 */
function toDate(text: string): string | undefined {
  const digits = /^(\d{9,19})(\.\d+)?$/.exec(text)?.[1]?.length;
  if (digits) return formatDate(Number(text) * 1000 ** (4 - Math.floor(digits / 3)));
  const date = parseLooseDate(text);
  return date && formatDate(date.time, date.offset);
}

function toTags(value: unknown): string[] {
  const tags = Array.isArray(value) ? value.map(textOf) : textOf(value).split(',');
  return [...new Set(tags.map((tag) => tag.trim()).filter(Boolean))];
}
