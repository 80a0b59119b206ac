/** What the index files a status under. A change here needs a new `VERSION` in manifest.ts. */
import { FACETS, type Facet } from '../../query/facets.ts';
import { contentOf, headOf, isUnspaced, pairsOf, wordsOf } from '../../query/words.ts';
import { parseDate } from '../../status/date.ts';
import { namesOf } from '../../status/names.ts';
import type { Status } from '../../status/status.ts';
import { versionsOf } from '../../status/versions.ts';
import type { Arrival } from '../contract.ts';

/**
 * The three kinds of term, each with its own dictionary. Words are searched for substrings, and hashes only looked up
 * whole.
 */
export const SPACES = ['word', 'facet', 'hash'] as const;
export type Space = (typeof SPACES)[number];

/** Few enough that a list of statuses costs about a byte for each, and enough to rule out most that lack a phrase. */
const PAIR_HASHES = 0x1000;
const NAME_HASHES = 0x10000;
const FACET_NAMES = Object.keys(FACETS) as Facet[];
export const LATEST_SECOND = 0xffffffff;

export interface Filing {
  word(word: string): void;
  facet(key: string): void;
  hash(hash: number): void;
}

/** Files the earlier versions of a status too, as `why` finds it by those. */
export function fileArrival({ status, trace, timeline }: Arrival, filing: Filing): void {
  let later: Status | undefined;
  for (const version of versionsOf(status, trace)) {
    const { text, author, user, tags, content_html } = version;
    const hasSameHead =
      later && later.text === text && later.author === author && later.user === user && later.tags === tags;
    if (!hasSameHead) fileText(headOf(version), filing);
    if (!later || later.content_html !== content_html) fileText(contentOf(version), filing);
    for (const facet of FACET_NAMES)
      for (const value of FACETS[facet](version, timeline)) filing.facet(facetKey(facet, value));
    for (const name of namesOf(version)) filing.hash(nameHash(name));
    later = version;
  }
}

/** Files each word, and a hash of each two neighbours. Where a script has no spaces, each two characters are a word. */
export function fileText(text: string, filing: Pick<Filing, 'word' | 'hash'>): void {
  let previous: number | undefined;
  for (const word of wordsOf(text)) {
    if (isUnspaced(word)) {
      for (const pair of pairsOf(word)) filing.word(pair);
      previous = undefined;
      continue;
    }
    const hash = hashOf(word);
    filing.word(word);
    if (previous !== undefined) filing.hash((Math.imul(previous * 31 + hash, 0x9e3779b1) >>> 16) % PAIR_HASHES);
    previous = hash;
  }
}

/** As JSON, a value has no line break or lone surrogate for a dictionary to trip on. */
export function facetKey(facet: Facet, value: string): string {
  return `${facet} ${JSON.stringify(value)}`;
}

export function nameHash(name: string): number {
  return PAIR_HASHES + ((hashOf(name) >>> 8) % NAME_HASHES);
}

/** `created_at` as the index keeps it. The order of two dates is never reversed, though they may come to be equal. */
export function secondOf(time: number): number {
  return Math.min(Math.max(Math.floor(time / 1000), 0), LATEST_SECOND);
}

export function createdSecondOf(status: Status): number {
  return secondOf(parseDate(status.created_at)?.time ?? Infinity);
}

/** FNV-1a. */
export function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash >>> 0;
}
