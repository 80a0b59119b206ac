import type { Facts, ListedEntry } from '../../feed/facts.ts';
import type { Status } from '../../status/status.ts';
import type { Origin } from '../../storage/contract.ts';
import { digest } from '../../system/digest.ts';
import { TimeSlice } from '../../system/time-slice.ts';
import { restoreIdOf } from '../../timeline/kept-versions.ts';
import { agrees, evidenceOf } from './evidence.ts';
import { type NoisyFact, pairUp } from './pairing.ts';
import type { LastListing, Remembering, SeenEntry } from './seen.ts';

export type OnChange = 'update' | 'new' | 'ignore';

/** All that a verdict depends on, besides the entries. */
export interface Judging {
  /** The feed's id. */
  feed: string;
  last: LastListing | undefined;
  /** The withdrawn entries that may have come back. */
  recalled: SeenEntry[];
  /** The entries that format 1 had seen, of which nothing else is remembered. */
  marked?: ReadonlySet<Facts>;
  /** What new entries are: `backfill` at a feed's first poll. */
  origin: Origin;
  isPartial?: boolean;
  hasMoved?: boolean;
  identifyBy: 'id' | 'link';
  onChange: OnChange;
  now: number;
}

/** What to do about one entry. `seen` is what will be remembered of it. */
export type Decision = { status: Status; seen: SeenEntry } & (
  | { kind: 'new'; origin: Origin; follows?: SeenEntry; isDatedNow?: boolean }
  | { kind: 'edit' }
  | { kind: 'repeated' | 'ignored'; note: string }
);

export interface Plan extends Remembering {
  /** An entry that is as it was needs none. */
  decisions: Decision[];
}

/** Decides what each entry of a listing is. It reads and writes nothing; `slice` only lets other work run meanwhile. */
export async function judge(given: (ListedEntry | string)[], judging: Judging, slice = new TimeSlice()): Promise<Plan> {
  const { feed, last, onChange, now, identifyBy, hasMoved = false } = judging;
  const listed = last?.entries ?? [];
  const wasListed = new Set(listed);
  const ids = new Set(listed.map(({ id }) => id));
  const recalled = judging.recalled.filter(({ id }) => ids.size < ids.add(id).size);
  const { entries, twins } = await withoutTwins(given, listed, slice);
  const circumstances = { listed, recalled, wasEmptied: last?.wasEmptied ?? false, hasMoved, identifyBy, now };
  const { earlierOf, noise } = await pairUp(
    entries.map(({ facts }) => facts),
    circumstances,
    slice,
  );

  const staying = new Set(earlierOf.values());
  const names = new Set(await slice.map([...listed, ...recalled], nameOf));
  const originOf = origins(
    entries.map(({ facts }) => earlierOf.has(facts)),
    judging,
  );
  const decisions: Decision[] = [];
  const decide = ({ status, facts }: Standing, index: number): SeenEntry => {
    const earlier = earlierOf.get(facts);
    if (!status) return earlier as SeenEntry;
    const text = onChange === 'new' && typeof status.text === 'string' ? status.text : undefined;
    const isNameTaken = names.size === names.add(nameOf(facts)).size;
    const displaced =
      listed.length === entries.length && !staying.has(listed[index] as SeenEntry) ? listed[index] : undefined;
    const change = earlier && changeOf(facts, earlier, noise);
    const hasReturned = earlier !== undefined && !wasListed.has(earlier) && !last?.isPartial;

    if (
      earlier &&
      !(
        onChange === 'new' &&
        (change === 'edit' ? !isMoveOnly(facts, earlier, hasMoved) : hasReturned && isReturnNews(facts, displaced))
      )
    ) {
      const seen = { ...facts, id: earlier.id, storedAs: earlier.storedAs, restoreId: earlier.restoreId, text };
      if (change === 'edit' && onChange === 'ignore') {
        decisions.push({
          kind: 'ignored',
          status,
          seen,
          note: `an edit of ${seen.id}, which "on_change: ignore" left out`,
        });
      } else if (change === 'edit') decisions.push({ kind: 'edit', status, seen });
      else if (change) {
        seen.restoreId = restoreIdOf(seen.id, facts.whole);
        decisions.push({
          kind: 'repeated',
          status,
          seen,
          note: `taken for a repeat of ${seen.id} because ${change.because}`,
        });
      }
      return seen;
    }

    // An id is the same after a crash, so that storing the entry again adds nothing.
    let id = status.id != null && !earlier && !isNameTaken ? status.id : undefined;
    while (id === undefined || ids.has(id))
      id = `${status.id ?? feed}:${digest(`${facts.whole} ${id ?? earlier?.id}`)}`;
    ids.add(id);
    const seen = { ...facts, id, text };
    if (!earlier && judging.marked?.has(facts)) {
      seen.id = status.id ?? id;
      decisions.push({
        kind: 'repeated',
        status,
        seen,
        note: 'taken for a repeat of an entry that an earlier release had seen',
      });
    } else {
      const follows = onChange !== 'new' ? undefined : change === 'edit' ? earlier : displaced;
      // A change that the feed has not dated happened now.
      const isDatedNow = earlier !== undefined && earlier.date === facts.date;
      decisions.push({
        kind: 'new',
        status,
        seen,
        origin: earlier ? 'live' : originOf(facts, index),
        follows,
        isDatedNow,
      });
    }
    return seen;
  };
  const remembered = await slice.map(entries, decide);
  for (const { status, seen } of twins.size > 0 ? [...decisions] : []) {
    if (twins.has(seen.whole))
      decisions.push({ kind: 'repeated', status, seen, note: `the feed listed ${seen.id} twice` });
  }

  const unreached = judging.isPartial ? beyondCut(last, staying, remembered) : [];
  for (const entry of unreached) staying.add(entry);
  const isPartial = judging.isPartial || undefined;
  const firstFetchAt = isPartial && (last ? last.firstFetchAt : judging.origin === 'backfill' ? now : undefined);
  return {
    decisions,
    listing: { entries: remembered.concat(unreached), isPartial, firstFetchAt },
    withdrawn: listed.filter((entry) => !staying.has(entry)),
    returned: recalled.filter((entry) => staying.has(entry)),
  };
}

/** An entry of this poll. One that is known by its bytes has no status. */
type Standing = Pick<ListedEntry, 'facts'> & Partial<ListedEntry>;

/** Leaves out what a listing has twice, alike in everything. `twins` has the `whole` of each of those. */
async function withoutTwins(
  given: (ListedEntry | string)[],
  listed: SeenEntry[],
  slice: TimeSlice,
): Promise<{ entries: Standing[]; twins: Set<string | undefined> }> {
  const byBytes = new Map(listed.map((entry) => [entry.bytes, entry]));
  const entries = new Map<string | undefined, Standing>();
  const twins = new Set<string | undefined>();
  await slice.each(given, (one) => {
    const entry = typeof one === 'string' ? { facts: byBytes.get(one) as Facts } : one;
    if (entries.has(entry.facts.whole)) twins.add(entry.facts.whole);
    else entries.set(entry.facts.whole, entry);
  });
  return { entries: [...entries.values()], twins };
}

/** The fact that the id of an entry's status is made from. */
function nameOf({ guid, link, title }: Facts): string | undefined {
  return guid ?? link ?? title;
}

/** What has become of an entry that is known again: an edit, a repeat under other names, or nothing worth a record. */
function changeOf(facts: Facts, earlier: Facts, noise: Set<NoisyFact>): 'edit' | { because: string } | undefined {
  const evidence = evidenceOf(facts, earlier);
  const differs = (fact: NoisyFact): boolean => facts[fact] !== earlier[fact] && !agrees(evidence[fact]);
  const matters = (fact: NoisyFact): boolean => differs(fact) && !noise.has(fact);
  // Format 2 remembered neither words nor files.
  const hasOtherWords =
    earlier.words === undefined ? differs('content') : facts.words !== earlier.words && earlier.whole !== undefined;
  const hasOtherFiles = earlier.words !== undefined && matters('files');
  if (facts.title !== earlier.title || hasOtherWords || (differs('content') && facts.words !== earlier.words))
    return 'edit';
  if (matters('content') || matters('link') || hasOtherFiles) return 'edit';

  if (evidence.guid === 'other')
    return {
      because:
        evidence.link === 'other'
          ? 'all entries got new guids and links at once'
          : 'its link, title and date are the same, and the old guid is gone',
    };
  if (evidence.link === 'other') return { because: 'the links of all entries changed at once, and nothing else' };
  if (evidence.link === 'alike' && facts.path === earlier.path && !noise.has('link'))
    return { because: 'its link differs only in a session, a signature or a counter' };
  return evidence.date === 'other' && matters('date') ? { because: 'only its date is different' } : undefined;
}

/** A new domain changes every link, and those in the content too. */
function isMoveOnly(facts: Facts, earlier: Facts, hasMoved: boolean): boolean {
  return hasMoved && facts.link !== earlier.link && facts.title === earlier.title;
}

/**
 * Under `on_change: new`, an entry that comes back is news if it takes another's place, or if no link or date marks it as
 * the same occurrence. A feed whose caches disagree on its oldest entry is not changing.
 */
function isReturnNews({ link, date }: Facts, displaced: SeenEntry | undefined): boolean {
  return displaced !== undefined || (link === undefined && date === undefined);
}

/** What stands below the known entries is the rest of a first fetch that was cut off, unless it is dated after that. */
function origins(areKnown: boolean[], { last, origin }: Judging): (facts: Facts, index: number) => Origin {
  const lastKnown = areKnown.lastIndexOf(true);
  const { firstFetchAt = -Infinity } = last ?? {};
  return ({ date = 0 }, index) => (index > lastKnown && date * 1000 <= firstFetchAt ? 'backfill' : origin);
}

/** What stood below the last entry that an answer has reached before it was cut off. The feed may well list it still. */
function beyondCut(last: LastListing | undefined, staying: Set<SeenEntry>, reached: SeenEntry[]): SeenEntry[] {
  const listed = last?.entries ?? [];
  const guids = new Set(reached.map(({ guid }) => guid));
  const rest = listed.slice(listed.findLastIndex((entry) => staying.has(entry)) + 1);
  // The listing of a feed that is always cut off must not grow for ever.
  const room = last?.isPartial ? Math.max(0, listed.length - reached.length) : Infinity;
  return rest.filter(({ guid }) => guid === undefined || !guids.has(guid)).slice(0, room);
}
