import { stringifyJson } from '../../status/json.ts';
import type { Status } from '../../status/status.ts';
import type { StateEntry } from '../../storage/contract.ts';
import type { StateSpace } from '../../storage/state.ts';
import { digest } from '../../system/digest.ts';

/** How long an entry is remembered after its source has stopped listing it. */
const REMEMBER_FOR = 400 * 86_400_000;
const LISTED = 'listed';

export interface Sifted {
  /** The statuses that the source had not listed before, each with an id of its own. */
  fresh: Status[];
  /** What to save, once they are stored, for them to count as seen. */
  entries: StateEntry[];
  /** Whether nothing of this source had been seen before. */
  isFirst: boolean;
}

/**
 * Picks out what is new in a poll. What a source lists now is one value, which most polls read and leave alone;
 * an entry gets a key of its own, which expires, only when it falls off that list.
 */
export async function sift(statuses: Status[], memory: StateSpace, scope: string, by: 'id' | 'link'): Promise<Sifted> {
  const stored = await memory.get<string[]>(LISTED);
  const isFirst = stored === undefined;
  if (statuses.length === 0) return { fresh: [], entries: [], isFirst };
  const before = new Set(stored);
  const entries = statuses.map((status) => ({ status, marks: marksOf(status) }));
  const shared = sharedMarks(entries.map(({ marks }) => marks));

  const fresh = new Map<string, Status>();
  for (const { status, marks } of entries) {
    const usable = [status.id != null && !(by === 'link' && linkOf(status)), linkOf(status) !== undefined, true];
    const rank = marks.findIndex((mark, index) => usable[index] && !shared.has(mark));
    const mark = marks[rank] ?? '';
    if (fresh.has(mark) || before.has(mark) || (!isFirst && (await memory.get(mark)))) continue;
    fresh.set(
      mark,
      rank === 0 ? status : { ...status, id: `${status.id != null && usable[0] ? status.id : scope}:${mark}` },
    );
  }

  const listed = new Set(entries.flatMap(({ marks }) => marks).filter(Boolean));
  const gone = [...before].filter((mark) => !listed.has(mark));
  const unchanged = gone.length === 0 && listed.size === before.size;
  const writes = [memory.entry(LISTED, [...listed]), ...gone.map((mark) => memory.entry(mark, true, REMEMBER_FOR))];
  return { fresh: [...fresh.values()], entries: unchanged ? [] : writes, isFirst };
}

/**
 * Digests of an entry's id, of its link, and of those two with its text. The first that no other entry of the poll has
 * identifies it. All are remembered, so that it stays seen when a second entry starts or stops sharing its id.
 */
function marksOf(status: Status): [string, string, string] {
  const id = status.id == null ? undefined : withoutScheme(status.id);
  const link = linkOf(status);
  const whole =
    id === undefined && link === undefined ? stringifyJson(status) : `${id}\n${link}\n${stringifyJson(status.text)}`;
  return [id === undefined ? '' : digest(`id ${id}`), link === undefined ? '' : digest(`link ${link}`), digest(whole)];
}

/** The id and link marks that entries which are not mere repeats have in common. */
function sharedMarks(all: [string, string, string][]): Set<string> {
  const owners = new Map<string, string>();
  const shared = new Set<string>();
  for (const [id, link, whole] of all) {
    for (const mark of [id, link]) {
      if ((owners.get(mark) ?? whole) !== whole) shared.add(mark);
      owners.set(mark, whole);
    }
  }
  return shared;
}

function linkOf(status: Status): string | undefined {
  const link = status.busybird?.status_permalink;
  return typeof link === 'string' && link !== '' ? withoutScheme(link) : undefined;
}

function withoutScheme(text: string): string {
  return text.replace(/^https?:\/\//i, '');
}
