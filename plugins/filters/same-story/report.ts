import { createHash } from 'node:crypto';
import { htmlToText, parseDate, type Status, variablesOf } from 'busybird';
import { wordsOf } from '../../words/words.ts';

const LONGEST_TITLE = 200;
const LONGEST_OPENING = 400;
/** Only this many characters of `content_html` are converted to text to find the opening. */
const LONGEST_HTML = 20_000;

// TITLE_WEIGHT, FADING and DAMPING were tuned on the news stories that docs/performance.md names.
const TITLE_WEIGHT = 2;
/** How quickly the weight of a word falls with its position in the opening. */
const FADING = 0.04;
/** The exponent of a stem's summed weight. It is below 1, so that a word that occurs twice counts less than double. */
const DAMPING = 0.6;

/** What the filter remembers of a status. */
export interface StoryReport {
  /** A hash that identifies the status, and is the same if the status arrives again. */
  name: string;
  feed: string;
  /** `time` is the status's `created_at`, and `arrivedAt` is its arrival. Both are in milliseconds since 1970. */
  time: number;
  arrivedAt: number;
  title: string;
  opening: string;
  /** The `name` of the first report of this report's story. */
  story: string;
}

/** Makes the report of a status. Until it is placed, the report is a story of its own. */
export function reportOf(status: Status, arrivedAt: number): StoryReport {
  const { text } = variablesOf(status);
  const feed = String(status.busybird?.feed ?? status.user?.screen_name ?? '');
  // A long text, such as a social media post, has no title, so its start serves as the title.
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
