import type { Facts, ListedEntry } from '../../feed/facts.ts';
import { stringifyJson } from '../../status/json.ts';
import { ID_PREFIX } from '../../status/names.ts';
import { permalinkOf, type Status } from '../../status/status.ts';
import { digest } from '../../system/digest.ts';
import { withoutScheme } from '../../text/links.ts';
import { evidenceOf } from '../entries/evidence.ts';
import type { SeenEntry } from '../entries/seen.ts';
import { factsOfStored } from '../entries/stored.ts';
import type { ConfiguredFeed } from '../feeds/binding.ts';
import type { FollowedFeed } from '../feeds/followed-feed.ts';

/** Under this key a feed's memory has the marks of what it listed last. Each earlier mark is a key of its own. */
export const MARKS = 'listed';
/** What format 1 added to an id that two entries, or two feeds, had in common. */
const SUFFIX = /[:@][\w-]{16}$/;
/**
 * The id that format 1 made up for an entry without an id, or under `identify_by: link`: the feed's scope, then a mark.
 */
const MADE_UP = /^([\w-]{16}):([\w-]{16})(?:@[\w-]{16})?$/;

/** Gives undefined for an id that was not made up. */
export function scopeIn(id: string): string | undefined {
  return MADE_UP.exec(id)?.[1];
}

/** The start of the ids that were made up for a feed while it was in the input with this id. */
export function scopeOf(feed: ConfiguredFeed, input: string): string {
  return digest(feed.space(input).replace(/^source /, ''));
}

/** The facts of a status that format 1 stored, and a mark that it had for it. */
export function readFormat1(stored: Status, arrivedAt: number): { facts: Facts; mark: string } {
  const id = stored.id ?? '';
  const madeFrom = MADE_UP.exec(id)?.[2];
  const ownId = SUFFIX.test(id.replace(ID_PREFIX, '')) ? id.replace(SUFFIX, '') : id;
  const status = { ...stored, id: madeFrom ? undefined : ownId };
  const facts = factsOfStored(status, arrivedAt);
  // With neither id nor link, both formats go by one digest of all fields. Storing has added fields since.
  if (madeFrom && !linkOf(status)) return { facts: { title: madeFrom.slice(0, facts.title?.length) }, mark: madeFrom };
  return { facts, mark: madeFrom ?? digest(wholeOf(withoutScheme(ownId), status)) };
}

/**
 * Format 1 knew an entry only by marks: digests of its id, of its link, and of each of those with its text. Marks
 * cannot be converted to facts, so they are consulted until they expire. Gives undefined if the feed has no marks.
 */
export async function wasSeenInFormat1(
  { memory, record }: FollowedFeed,
  earlier: SeenEntry[],
): Promise<((entry: ListedEntry) => Promise<boolean>) | undefined> {
  const listed = await memory.get<string[]>(MARKS);
  if (!listed) return undefined;
  const marks = new Set(listed);
  const has = async (text: string): Promise<boolean> =>
    marks.has(digest(text)) || Boolean(await memory.get(digest(text)));
  // The ids of a feed start with a digest of its address or command, which may have been edited since.
  const prefixes = new Set([record.id, ...earlier.flatMap(({ id }) => ID_PREFIX.exec(id)?.[1] ?? [])]);
  const wentByLink = earlier.some(({ id, link }) => link !== undefined && MADE_UP.test(id));

  return async ({ status, facts }) => {
    const rivals = earlier.filter(({ guid, link }) => guid === facts.guid && link === facts.link);
    const isAnother = rivals
      .map((rival) => evidenceOf(facts, rival))
      .some(({ title, date, content }) => title === 'same' && (date === 'other' || content === 'other'));
    if (isAnother) return false;

    const link = linkOf(status);
    if (status.id == null && !link) return has(stringifyJson(status));
    // The entry's guid may change at every poll. If an earlier entry has the same link, the judge has already told the
    // two apart.
    const hasOnlyMarks = wentByLink && link && !earlier.some((entry) => entry.link === facts.link);
    if (hasOnlyMarks && (await has(`link ${link}`))) return true;
    const ids = [status.id, ...Array.from(prefixes, (prefix) => status.id?.replace(ID_PREFIX, `feed:${prefix}:`))];
    for (const id of new Set(ids.map((one) => (one == null ? undefined : withoutScheme(one))))) {
      if (await has(wholeOf(id, status))) return true;
      const isRetitled = facts.guid !== undefined && !earlier.some(({ guid }) => guid === facts.guid);
      if (isRetitled && (await has(`id ${id}`)) && (!link || (await has(`link ${link}`)))) return true;
    }
    return false;
  };
}

function linkOf(status: Status): string | undefined {
  const link = permalinkOf(status);
  return link && withoutScheme(link);
}

function wholeOf(id: string | undefined, status: Status): string {
  return `${id}\n${linkOf(status)}\n${stringifyJson(status.text)}`;
}
