import { type Facts, type ListedEntry, signatureOf } from '../../feed/facts.ts';
import { extend } from '../../status/copy.ts';
import type { Status } from '../../status/status.ts';
import type { Origin } from '../../storage/contract.ts';
import { TimeSlice } from '../../system/time-slice.ts';
import { restoreIdOf } from '../../timeline/kept-versions.ts';
import { changeOf, type EntryChange, isEditNews, isReturnNews } from './change.ts';
import { pairUp } from './pairing.ts';
import type { LastListing, Remembering, SeenEntry } from './seen.ts';
import { StatusIds } from './status-ids.ts';

const SEEN_BY_FORMAT_1 = 'taken for a repeat of an entry that an earlier release had seen';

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

export interface PollPlan extends Remembering {
  /** Unchanged entries have no decision. */
  decisions: Decision[];
}

/** Decides what each entry of a listing is. It reads and writes nothing; `slice` only lets other work run meanwhile. */
export async function judge(
  given: (ListedEntry | string)[],
  judging: Judging,
  slice = new TimeSlice(),
): Promise<PollPlan> {
  const { last, now, identifyBy, hasMoved = false } = judging;
  const listed = await reread(last?.entries ?? [], given, slice);
  const wasListed = await slice.setOf(listed, (entry) => entry);
  const met = await slice.setOf(listed, ({ id }) => id);
  const recalled = (await reread(judging.recalled, given, slice)).filter(({ id }) => !met.has(id) && met.add(id));
  const { entries, twins } = await withoutTwins(given, listed, slice);
  const allFacts = entries.map(({ facts }) => facts);
  const circumstances = { listed, recalled, wasEmptied: last?.wasEmptied ?? false, hasMoved, identifyBy, now };
  const { earlierOf, noise } = await pairUp(allFacts, circumstances, slice);

  const staying = await slice.setOf([...earlierOf.values()], (entry): SeenEntry | undefined => entry);
  const lastKnown = allFacts.findLastIndex((facts) => earlierOf.has(facts));
  const ids = new StatusIds(judging.feed);
  await slice.each([...listed, ...recalled], (entry) => ids.reserve(entry));
  const decisions: Decision[] = [];
  const remembered = await slice.map(entries, ({ status, facts }, index) => {
    const earlier = earlierOf.get(facts);
    if (!status) return earlier as SeenEntry;
    const standing: EntryHistory = {
      earlier,
      change: earlier && changeOf(facts, earlier, noise),
      hasReturned: earlier !== undefined && !wasListed.has(earlier) && !last?.isPartial,
      displaced: listed.length === entries.length && !staying.has(listed[index]) ? listed[index] : undefined,
      isBelowKnown: index > lastKnown,
    };
    const decision = decide({ status, facts }, standing, judging, ids);
    const { seen } = decision;
    if (decision.kind === 'unchanged') return seen;
    decisions.push(decision);
    if (twins.has(facts.whole))
      decisions.push({ kind: 'repeated', status, seen, note: `the feed listed ${seen.id} twice` });
    return seen;
  });

  const unreached = judging.isPartial ? beyondCut(last, staying, remembered) : [];
  for (const entry of unreached) staying.add(entry);
  const isPartial = judging.isPartial || undefined;
  const firstFetchAt = last ? last.firstFetchAt : judging.origin === 'backfill' ? now : undefined;
  return {
    decisions,
    listing: { entries: remembered.concat(unreached), isPartial, firstFetchAt: isPartial && firstFetchAt },
    withdrawn: await slice.filter(listed, (entry) => !staying.has(entry)),
    returned: recalled.filter((entry) => staying.has(entry)),
  };
}

/** Gives each entry that was remembered by its former reading the facts that the same item has now. */
async function reread(seen: SeenEntry[], given: (ListedEntry | string)[], slice: TimeSlice): Promise<SeenEntry[]> {
  const byFormer = new Map<string, Facts>();
  await slice.each(given, (entry) => {
    if (typeof entry !== 'string' && entry.facts.former) byFormer.set(entry.facts.former, entry.facts);
  });
  if (byFormer.size === 0) return seen;
  return slice.map(seen, (entry) => (entry.former ? entry : { ...entry, ...byFormer.get(signatureOf(entry)) }));
}

/** How one entry relates to the entries that the feed has listed before. */
interface EntryHistory {
  /** The earlier entry that it was paired with, if any. */
  earlier: SeenEntry | undefined;
  change: EntryChange | undefined;
  hasReturned: boolean;
  /** The withdrawn entry whose place in the listing it has taken. */
  displaced: SeenEntry | undefined;
  isBelowKnown: boolean;
}

function decide(
  entry: ListedEntry,
  standing: EntryHistory,
  judging: Judging,
  ids: StatusIds,
): Decision | { kind: 'unchanged'; seen: SeenEntry } {
  const { status, facts } = entry;
  const { earlier, change, hasReturned, displaced, isBelowKnown } = standing;
  const { onChange, last, hasMoved = false } = judging;
  const isWatched = onChange === 'new';
  const text = isWatched && typeof status.text === 'string' ? status.text : undefined;

  if (!earlier) {
    const seen = extend(facts, { id: ids.take(entry, undefined), text });
    if (judging.marked?.has(facts))
      return { kind: 'repeated', status, seen: { ...seen, id: status.id ?? seen.id }, note: SEEN_BY_FORMAT_1 };
    // Entries below the known ones are the rest of a first fetch that was cut off, unless they are dated after that
    // fetch.
    const isRest = isBelowKnown && (facts.date ?? 0) * 1000 <= (last?.firstFetchAt ?? -Infinity);
    return {
      kind: 'new',
      status,
      seen,
      origin: isRest ? 'backfill' : judging.origin,
      follows: isWatched ? displaced : undefined,
    };
  }

  // A watched value that is missing for a while has not changed, so the last one stays to be compared with.
  if (isWatched && isBlank(facts) && !isBlank(earlier)) return { kind: 'unchanged', seen: earlier };

  const isEdit = change === 'edit';
  if (
    isWatched &&
    (isEdit ? isEditNews(facts, earlier, hasMoved) : hasReturned && isReturnNews(facts, Boolean(displaced)))
  ) {
    const seen = extend(facts, { id: ids.take(entry, earlier), text });
    // A change that the feed has not dated happened now.
    const isDatedNow = earlier.date === facts.date;
    return { kind: 'new', status, seen, origin: 'live', follows: isEdit ? earlier : displaced, isDatedNow };
  }

  const { id, storedAs, restoreId } = earlier;
  const seen = extend(facts, { id, storedAs, restoreId, text });
  if (!change) return { kind: 'unchanged', seen };
  if (!isEdit) {
    seen.restoreId = restoreIdOf(id, facts.whole);
    return { kind: 'repeated', status, seen, note: `taken for a repeat of ${id} because ${change.because}` };
  }
  if (onChange === 'ignore')
    return { kind: 'ignored', status, seen, note: `an edit of ${id}, which "on_change: ignore" left out` };
  return { kind: 'edit', status, seen };
}

function isBlank({ title, content, files }: Facts): boolean {
  return title === undefined && content === undefined && files === undefined;
}

/** An entry of this poll. One that is known by its bytes has no status. */
type Present = Pick<ListedEntry, 'facts'> & Partial<ListedEntry>;

/** Removes exact duplicates from a listing. `twins` holds the `whole` digest of each entry that had a duplicate. */
async function withoutTwins(
  given: (ListedEntry | string)[],
  listed: SeenEntry[],
  slice: TimeSlice,
): Promise<{ entries: Present[]; twins: Set<string | undefined> }> {
  const byBytes = new Map<string | undefined, SeenEntry>();
  await slice.each(listed, (entry) => byBytes.set(entry.bytes, entry));
  const entries = new Map<string | undefined, Present>();
  const twins = new Set<string | undefined>();
  await slice.each(given, (one) => {
    const entry = typeof one === 'string' ? { facts: byBytes.get(one) as Facts } : one;
    if (entries.has(entry.facts.whole)) twins.add(entry.facts.whole);
    else entries.set(entry.facts.whole, entry);
  });
  return { entries: [...entries.values()], twins };
}

/**
 * Returns the previously listed entries that lie beyond the point where a partial answer was cut off. The feed probably
 * still lists them.
 */
function beyondCut(
  last: LastListing | undefined,
  staying: Set<SeenEntry | undefined>,
  reached: SeenEntry[],
): SeenEntry[] {
  const listed = last?.entries ?? [];
  const guids = new Set(reached.map(({ guid }) => guid));
  const rest = listed.slice(listed.findLastIndex((entry) => staying.has(entry)) + 1);
  // The listing of a feed that is always cut off must not grow for ever.
  const room = last?.isPartial ? Math.max(0, listed.length - reached.length) : Infinity;
  return rest.filter(({ guid }) => guid === undefined || !guids.has(guid)).slice(0, room);
}
