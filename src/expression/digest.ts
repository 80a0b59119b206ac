import { levelOf, type Status } from '../status/status.ts';
import { foldStories } from '../status/stories.ts';
import { printable } from '../text/printable.ts';
import { collapseSpace } from '../text/space.ts';
import { truncate } from '../text/truncate.ts';
import { linkOrEnclosure, remarkOnOmitted } from './messages.ts';
import { textOf } from './template.ts';
import { type FeedNamer, variablesOf } from './variables.ts';

const LONGEST_HEADING = 100;
/** A title that does not fit a message at one length is tried at the next. */
const TITLE_LENGTHS = [300, 100, 30];

/** One feed's share of a message. Its texts are single lines, and not yet escaped. */
export interface DigestSection {
  /** Empty if no status of the digest has a feed, and for the count of what a `limit` left out. */
  heading: string;
  entries: { title: string; link?: string }[];
}

/**
 * Sorts the statuses of a digest under their feeds. Groups and statuses come highest level first, and otherwise keep
 * their order. Those of no feed share one group, whose title is `''`. With the `omitted` of a delivery, the statuses
 * are ranked already, so they all keep their order, and a feed may have several groups.
 *
 * @example
 * for (const { title, statuses } of groupByFeed(digest, context.main)) console.log(title, statuses.length);
 */
export function groupByFeed(
  statuses: Status[],
  main?: FeedNamer,
  omitted?: number,
): { title: string; statuses: Status[] }[] {
  const groups = new Map<string, { title: string; statuses: Status[] }>();
  const isRanked = omitted !== undefined;
  let [previous, run] = ['', 0];
  for (const status of isRanked ? statuses : statuses.toSorted((a, b) => levelOf(b) - levelOf(a))) {
    const title = textOf(variablesOf(status, undefined, main).feed).trim();
    // Two feeds may have one title, and a feed may change its own.
    const id = textOf(status.busybird?.feed);
    const feed = title && (id ? `id ${id}` : `title ${title}`);
    if (isRanked && feed !== previous) run += 1;
    previous = feed;
    const key = `${run} ${feed}`;
    const group = groups.get(key) ?? { title, statuses: [] };
    group.statuses.push(status);
    groups.set(key, group);
  }
  return [...groups.values()];
}

/**
 * Lays a digest out by feed, and splits it into parts that each pass `fits`. A feed that goes on in the next part has
 * its heading again. A story that several feeds report is listed once. The `omitted` of a delivery is counted at the end.
 *
 * @example
 * const messages = splitDigest(statuses, (part) => render(part).length <= 2000, context.main).map(render);
 */
export function splitDigest(
  statuses: Status[],
  fits: (part: DigestSection[]) => boolean,
  main?: FeedNamer,
  omitted?: number,
): DigestSection[][] {
  const remarks = new Map(foldStories(statuses).map(({ status, also }) => [status, also]));
  const groups = groupByFeed([...remarks.keys()], main, omitted);
  const parts: DigestSection[][] = [];
  for (const group of groups) {
    // Without a heading, these would seem to belong to the feed above.
    const heading = truncate(oneLine(group.title), LONGEST_HEADING) || (groups.length > 1 ? 'Other' : '');
    for (const [index, status] of group.statuses.entries()) {
      const entry = entryOf(status, remarks.get(status), (one) => fits([{ heading, entries: [one] }]));
      const part = parts.at(-1) ?? [];
      const earlier = index > 0 ? part.at(-1)?.entries : undefined;
      const longer = [...(earlier ? part.slice(0, -1) : part), { heading, entries: [...(earlier ?? []), entry] }];
      if (parts.length > 0 && fits(longer)) parts[parts.length - 1] = longer;
      else parts.push([{ heading, entries: [entry] }]);
    }
  }
  if (omitted) {
    const rest = { heading: '', entries: [{ title: remarkOnOmitted(omitted) }] };
    const last = parts.at(-1);
    if (last && fits([...last, rest])) last.push(rest);
    else parts.push([rest]);
  }
  return parts;
}

type DigestEntry = DigestSection['entries'][number];

/** A link that no message can hold is left out, as a cut one would lead somewhere else. */
function entryOf(status: Status, also: string | undefined, fits: (entry: DigestEntry) => boolean): DigestEntry {
  const variables = variablesOf(status);
  const text = oneLine(variables.text) || oneLine(variables.content) || '(no text)';
  let title = text;
  for (const link of [linkOrEnclosure(status), undefined]) {
    for (const length of TITLE_LENGTHS) {
      title = truncate(text, length) + (also ? ` (${also})` : '');
      if (fits({ title, link })) return { title, link };
    }
  }
  return { title };
}

function oneLine(text: string): string {
  return collapseSpace(printable(text.toWellFormed())).trim();
}
