import {
  type Context,
  isAcked,
  isRecord,
  isStarred,
  type Operation,
  parseDate,
  type Status,
  truncate,
  variablesOf,
} from 'busybird';

type AnswerSchema = Operation['answer'];
type AnswerFields = Record<string, unknown>;

/**
 * The most characters of content. A single status is returned to be read, but a status in a list only needs to be
 * recognised.
 */
const CONTENT_ALONE = 20_000;
const CONTENT_IN_LIST = 300;
const MAX_NAME = 300;
const MAX_TEXT = 2000;
const MAX_TAGS = 20;

/** The names of fields that an assistant passes back to a tool, and that are therefore never cut. */
const HANDLE = /(?:^|_)(?:id|key|cursor)$/;

/**
 * Shortens an answer for an assistant: each `Status` in its schema is summarised, long texts are cut, and nulls are
 * left out.
 */
export function shorten(answer: AnswerFields, schema: AnswerSchema, main: Context['main']): AnswerFields {
  const shortenValue = (value: unknown, schema: AnswerSchema = {}, room: number): unknown => {
    if (typeof value === 'string') return truncate(value, MAX_TEXT);
    if (Array.isArray(value)) return value.map((item) => shortenValue(item, schema.items, CONTENT_IN_LIST));
    if (!isRecord(value)) return value;
    if (schema.title === 'Status') return summaryOf(value as Status, room, main);
    // A step's `changes` are left out, as they hold the earlier values of whole fields, such as a page of HTML.
    return shortenFields(schema.title === 'Step' ? { ...value, changes: null } : value, schema, room);
  };
  const shortenFields = (fields: AnswerFields, { properties = {} }: AnswerSchema, room: number): AnswerFields =>
    Object.fromEntries(
      Object.entries(fields)
        .filter(([, value]) => value != null)
        .map(([name, value]) => [name, HANDLE.test(name) ? value : shortenValue(value, properties[name], room)]),
    );
  return shortenFields(answer, schema, CONTENT_ALONE);
}

function summaryOf(status: Status, room: number, main: Context['main']): AnswerFields {
  const { id, text, link, feed, author, tags, level, content } = variablesOf(status, undefined, main);
  const time = parseDate(status.created_at)?.time;
  const title = truncate(text, MAX_NAME);
  return {
    id,
    title,
    link: truncate(link, MAX_TEXT) || undefined,
    // A posted status may have a field `feed` of its own, of any type.
    feed: (typeof feed === 'string' && truncate(feed, MAX_NAME)) || undefined,
    author: truncate(author, MAX_NAME) || undefined,
    date: time === undefined ? undefined : new Date(time).toJSON(),
    tags: tags.length > 0 ? tags.slice(0, MAX_TAGS).map((tag) => truncate(tag, MAX_NAME)) : undefined,
    level,
    acked: isAcked(status),
    starred: isStarred(status),
    // A text that is too long for the title is also put at the start of the content.
    content: truncate(title === text ? content : `${text} ${content}`.trim(), room) || undefined,
  };
}
