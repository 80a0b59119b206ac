import { createHash } from 'node:crypto';
import { htmlToText, parseDate, type Status, variablesOf } from 'busybird';
import { wordsOf } from '../../words/words.ts';

const LONGEST_TITLE = 200;
const LONGEST_OPENING = 400;
/** The opening is looked for in this much of the content. */
const LONGEST_HTML = 20_000;

// These three were tuned on the news stories that docs/performance.md names.
const TITLE_WEIGHT = 2;
/** With each word of the opening, the next counts a little less. */
const FADING = 0.04;
/** Saying a word twice does not make it twice as telling. */
const DAMPING = 0.6;

/** What the filter remembers of a status. */
export interface StoryReport {
  /** The same if the status comes again. */
  name: string;
  feed: string;
  /** Its `created_at`, and when it came, in milliseconds since 1970. */
  time: number;
  arrivedAt: number;
  title: string;
  opening: string;
  /** The name of the report that began its story. */
  story: string;
}

/** The report of a status, as a story of its own. */
export function reportOf(status: Status, arrivedAt: number): StoryReport {
  const { text } = variablesOf(status);
  const feed = String(status.busybird?.feed ?? status.user?.screen_name ?? '');
  // A post has no title, so its start has to do for one.
  const title = text.length <= LONGEST_TITLE ? text : text.slice(0, LONGEST_TITLE).replace(/\n.*|\s\S*$/s, '');
  const content = typeof status.content_html === 'string' ? htmlToText(status.content_html.slice(0, LONGEST_HTML)) : '';
  const opening = `${text.slice(title.length, title.length + LONGEST_OPENING)} ${content}`
    .trim()
    .slice(0, LONGEST_OPENING);
  const own = JSON.stringify([feed, status.id ?? [title, opening, status.created_at]]);
  const name = createHash('sha256').update(own).digest('base64url').slice(0, 16);
  const time = parseDate(status.created_at)?.time ?? arrivedAt;
  return { name, feed, time, arrivedAt, title, opening, story: name };
}

/** How much each stem counts in a report. */
export function weightsOf({ title, opening }: StoryReport): Map<string, number> {
  const sums = new Map<string, number>();
  const add = (text: string, weightAt: (position: number) => number): void => {
    const telling = wordsOf(text).filter(({ isCommon }) => !isCommon);
    for (const [position, { stem }] of telling.entries()) sums.set(stem, (sums.get(stem) ?? 0) + weightAt(position));
  };
  add(title, () => TITLE_WEIGHT);
  add(opening, (position) => 1 / (1 + FADING * position));
  return new Map(Array.from(sums, ([stem, sum]) => [stem, sum ** DAMPING]));
}
