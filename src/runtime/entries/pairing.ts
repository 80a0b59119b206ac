/** Pairs the entries of one poll with earlier ones. Each is in one pair at most, so entries side by side stay distinct. */
import type { Facts } from '../../feed/facts.ts';
import type { TimeSlice } from '../../system/time-slice.ts';
import { type Evidence, evidenceOf, isSameEntry, keepsMost, resembles, showsOther, weightOf } from './evidence.ts';
import type { SeenEntry } from './seen.ts';

/** At most this many earlier entries are considered for each shared fact. */
const MOST_CANDIDATES = 20;
/** A change counts as noise if every entry has it at once, and there are at least this many entries. */
const FEWEST_FOR_NOISE = 3;
/** In seconds. */
const FETCH_TIME_WITHIN = 60;
const MAY_BE_NOISE = ['guid', 'link', 'date', 'files', 'content'] as const;

export type NoisyFact = (typeof MAY_BE_NOISE)[number];

export interface Circumstances {
  /** What the poll before listed, and the withdrawn entries that may have come back. */
  listed: SeenEntry[];
  recalled: SeenEntry[];
  /** True if the feed has listed nothing in between. */
  wasEmptied: boolean;
  /** True if the feed has just been recognised at a new address. */
  hasMoved: boolean;
  identifyBy: 'id' | 'link';
  now: number;
}

export interface Pairing {
  earlierOf: Map<Facts, SeenEntry>;
  /** The facts whose change says nothing in this poll. */
  noise: Set<NoisyFact>;
}

interface CandidatePair {
  entry: Facts;
  earlier: SeenEntry;
  evidence: Evidence;
}

export async function pairUp(entries: Facts[], circumstances: Circumstances, slice: TimeSlice): Promise<Pairing> {
  const { listed, recalled, wasEmptied, hasMoved, identifyBy, now } = circumstances;
  const earlierOf = new Map<Facts, SeenEntry>();
  const taken = new Set<SeenEntry>();
  const pair = (entry: Facts, earlier: SeenEntry | undefined): void => {
    if (!earlier || earlierOf.has(entry) || taken.has(earlier)) return;
    earlierOf.set(entry, earlier);
    taken.add(earlier);
  };

  const identical = new Map<string | undefined, SeenEntry>();
  await slice.each([...recalled, ...listed], (earlier) => identical.set(earlier.whole, earlier));
  await slice.each(entries, (entry) => pair(entry, identical.get(entry.whole)));
  const unpaired = await slice.filter(entries, (entry) => !earlierOf.has(entry));
  const free = await slice.filter([...listed, ...recalled], (earlier) => !taken.has(earlier));
  const candidates = unpaired.length > 0 && free.length > 0 ? await candidatesFor(unpaired, free, slice) : [];
  if (candidates.length === 0) return { earlierOf, noise: new Set() };

  const wasListed = await slice.setOf(listed, (entry) => entry);
  const unchanged = await slice.filter(listed, (earlier) => taken.has(earlier));
  const noise = noiseIn(
    candidates.filter(({ earlier }) => wasListed.has(earlier)),
    unchanged,
    entries,
    circumstances,
  );
  const shared = await sharedNames([entries, listed], slice);
  const listedGuids = await slice.setOf(listed, ({ guid }) => guid);
  const accepted: (CandidatePair & { weight: number })[] = [];
  await slice.each(candidates, (candidate) => {
    const { entry, earlier } = candidate;
    const evidence = { ...candidate.evidence };
    // A guid or link that several entries share identifies none of them.
    if (evidence.guid !== 'other' && shared.has(`guid ${entry.guid}`)) evidence.guid = 'unknown';
    if (evidence.link !== 'other' && shared.has(`link ${entry.link}`)) evidence.link = 'unknown';
    if (identifyBy === 'link' && entry.link !== undefined) evidence.guid = 'unknown';
    // A guid that has passed from one entry to another only marks a position in the feed, so it is ignored.
    if (evidence.guid === 'other' && listedGuids.has(entry.guid)) evidence.guid = 'unknown';
    const wasWithdrawn = wasEmptied || !wasListed.has(earlier);
    const hasFetchTime = isDatedAt(entry, now) && evidence.keepsLongBody && evidence.link === 'same' && !wasWithdrawn;
    for (const fact of hasFetchTime ? [...noise, 'date' as const] : noise) {
      if (evidence[fact] === 'other' && keepsMost(evidence)) evidence[fact] = 'unknown';
    }
    const isKnown = isSameEntry(evidence, wasWithdrawn) || (hasMoved && resembles(entry, earlier));
    if (isKnown) accepted.push({ ...candidate, weight: weightOf(candidate.evidence) });
  });
  // The sort is stable, so of equal candidates the one that was listed last wins.
  accepted.sort((a, b) => b.weight - a.weight);
  await slice.each(accepted, ({ entry, earlier }) => pair(entry, earlier));
  return { earlierOf, noise };
}

/** Pairs each entry with every earlier entry that shares a key with it. */
async function candidatesFor(entries: Facts[], free: SeenEntry[], slice: TimeSlice): Promise<CandidatePair[]> {
  const byKey = new Map<string, SeenEntry[]>();
  await slice.each(free, (earlier) => {
    for (const key of keysOf(earlier)) {
      const group = byKey.get(key);
      if (!group) byKey.set(key, [earlier]);
      else if (group.length < MOST_CANDIDATES) group.push(earlier);
    }
  });
  const candidates: CandidatePair[] = [];
  await slice.each(entries, (entry) => {
    for (const earlier of new Set(keysOf(entry).flatMap((key) => byKey.get(key) ?? []))) {
      candidates.push({ entry, earlier, evidence: evidenceOf(entry, earlier) });
    }
  });
  return candidates;
}

/** The combinations find an entry among hundreds that share a link, a title or a date. */
function keysOf({ guid, link, title, date, content, words, files, bodySketch, denoised }: Facts): string[] {
  const single = [guid, link, denoised?.guid, denoised?.link, title, bodySketch && words, date?.toString()];
  return [
    ...single.flatMap((key) => key || []),
    `${title} ${date} ${content}`,
    `${title} ${date} ${words} ${files}`,
    `${title} ${words}`,
  ];
}

/** The facts that have changed at once in all the entries that the feed has carried over from its last listing. */
function noiseIn(
  candidates: CandidatePair[],
  unchanged: Facts[],
  entries: Facts[],
  circumstances: Circumstances,
): Set<NoisyFact> {
  const isNow = (entry: Facts): boolean => isDatedAt(entry, circumstances.now);
  // With another date and another page or file, the same words are a routine such as a daily bulletin.
  const isRoutine = ({ entry, evidence }: CandidatePair): boolean =>
    evidence.date === 'other' && !isNow(entry) && (evidence.path === 'other' || showsOther(evidence));
  const carried = unambiguous(candidates.filter((one) => keepsMost(one.evidence) && !isRoutine(one)));
  // One or two entries are enough to show that a feed gives the time of the fetch as their date.
  const hasOneDate = (listing: Facts[]): boolean =>
    listing.length > 1 && listing.every(({ date }) => date === listing[0]?.date);
  const isFetchTime =
    !circumstances.wasEmptied && (entries.every(isNow) || (hasOneDate(entries) && hasOneDate(circumstances.listed)));

  return new Set(
    MAY_BE_NOISE.filter((fact) => {
      const likenesses = carried.map(({ evidence }) => evidence[fact]).filter((likeness) => likeness !== 'unknown');
      const isKeptByOne = likenesses.includes('same') || unchanged.some((entry) => entry[fact] !== undefined);
      return !isKeptByOne && likenesses.length >= (fact === 'date' && isFetchTime ? 1 : FEWEST_FOR_NOISE);
    }),
  );
}

function isDatedAt({ date = 0 }: Facts, time: number): boolean {
  return Math.abs(date - time / 1000) <= FETCH_TIME_WITHIN;
}

/** The candidates that fit better than any rival for their entry, and for their earlier entry. */
function unambiguous(candidates: CandidatePair[]): CandidatePair[] {
  const best = new Map<Facts, { weight: number; only: CandidatePair | undefined }>();
  for (const candidate of candidates) {
    const weight = weightOf(candidate.evidence);
    for (const side of [candidate.entry, candidate.earlier]) {
      const rival = best.get(side)?.weight ?? -1;
      if (weight >= rival) best.set(side, { weight, only: weight > rival ? candidate : undefined });
    }
  }
  return candidates.filter((one) => best.get(one.entry)?.only === one && best.get(one.earlier)?.only === one);
}

/** The guids and links that several entries of one listing have. */
async function sharedNames(listings: Facts[][], slice: TimeSlice): Promise<Set<string>> {
  const shared = new Set<string>();
  for (const listing of listings) {
    const first = new Map<string, string>();
    await slice.each(listing, (entry) => {
      for (const fact of ['guid', 'link'] as const) {
        const [name, plain] = [`${fact} ${entry[fact]}`, `${fact} ${entry.denoised?.[fact] ?? entry[fact]}`];
        const twin = first.get(plain);
        if (twin === undefined) first.set(plain, name);
        else if (twin === name || entry.denoised) shared.add(twin).add(name);
      }
    });
  }
  return shared;
}
