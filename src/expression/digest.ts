import { levelOf, type Status } from '../status/status.ts';
import { foldStories } from '../status/stories.ts';
import { printable } from '../text/printable.ts';
import { collapseSpace } from '../text/space.ts';
import { truncate } from '../text/truncate.ts';
import { linkOrEnclosure, remarkOnOmitted } from './messages.ts';
import { textOf } from './template.ts';
import { type FeedNamer, variablesOf } from './variables.ts';

const LONGEST_HEADING = 100;
/** The lengths to which a title is truncated, tried in order until the title fits in a message. */
const TITLE_LENGTHS = [300, 100, 30];

/** The entries of one feed in a digest message. The texts are single lines, and are not yet escaped. */
export interface DigestSection {
  /**
   * The feed's title. Empty if no status in the digest has a feed, and for the section that counts omitted statuses.
   */
  heading: string;
  entries: { title: string; link?: string }[];
}

/**
 * Groups the statuses of a digest by feed. Groups and statuses are sorted by level, highest first, and otherwise keep
 * their order. Statuses without a feed share one group, whose title is `''`. If the delivery's `omitted` is passed, the
 * statuses are already ranked, so their order is kept and a feed may have several groups.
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
    // Group by feed id where there is one, because two feeds may share a title and a feed may change its title.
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
 * Lays a digest out by feed, and splits it into parts that each pass `fits`. A feed that continues in the next part
 * repeats its heading. A story that several feeds report is listed once. If the delivery's `omitted` is passed, the
 * last part says how many statuses were left out.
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
    // Statuses without a feed get the heading "Other", or they would seem to belong to the feed above them.
    const heading = truncate(oneLine(group.title), LONGEST_HEADING) || (groups.length > 1 ? 'Other' : '');
    for (const [index, status] of group.statuses.entries()) {
      const entry = entryOf(status, remarks.get(status), (candidate) => fits([{ heading, entries: [candidate] }]));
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

/**
 * Builds an entry that fits in a message, shortening the title as needed. A link that is too long is left out, because
 * a truncated link would lead somewhere else.
 */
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
