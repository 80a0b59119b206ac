/**
 * Recognises the entries that were imported from another reader. That reader has cleaned their markup, may have
 * replaced their content and their guid, and has made up a date where they had none. So they are compared more loosely,
 * and only once: after a feed has listed such an entry, it is remembered as the feed listed it.
 */
import { hash } from 'node:crypto';
import type { Facts, ListedEntry } from '../../feed/facts.ts';
import { ID_PREFIX } from '../../status/names.ts';
import { permalinkOf } from '../../status/status.ts';
import type { StateEntry, StatusStorage } from '../../storage/contract.ts';
import { StateSpace } from '../../storage/state.ts';
import type { Clock } from '../../system/clock.ts';
import { digest } from '../../system/digest.ts';
import type { TimeSlice } from '../../system/time-slice.ts';
import { evidenceOf, isSameEntry, weightOf } from './evidence.ts';
import { REMEMBER_FOR, type SeenEntry } from './seen.ts';

const IN_USE = 'in use';
/** Takes the place of a `MovedEntry` once its feed has listed it. */
const SETTLED = true;

/** What can be trusted of an entry that another reader has stored. */
export interface MovedEntry extends Pick<Facts, 'link' | 'title' | 'date' | 'titleSketch' | 'bodySketch' | 'denoised'> {
  /** The id of its status. */
  id: string;
  /** The start of the SHA-256 of its guid, which is all that Miniflux keeps of that. */
  guidHash: string;
  /** When that reader fetched it, in seconds since 1970. */
  fetchedAt: number;
  /** Set if that reader may have rewritten the title, or made it up. */
  hasDoubtfulTitle?: boolean;
}

/** An entry as its feed lists it, with each `guidHash` that another reader may have given it. */
export interface Listed {
  facts: Facts;
  guidHashes: string[];
}

/** The entries of one feed that came from another reader. They are filed by the feed's id, so they can precede its record. */
export class MovedEntries {
  readonly #space: StateSpace;

  constructor(storage: StatusStorage, clock: Clock, feed: string) {
    this.#space = new StateSpace(storage, clock, `moved-in ${feed}`);
  }

  async has(id: string): Promise<boolean> {
    return (await this.#space.get(id)) !== undefined;
  }

  /** What to commit with the entry's status. */
  add(entry: MovedEntry): StateEntry[] {
    const pointers = pointersOf(entry, [entry.guidHash]).map((key) => this.#space.entry(key, entry.id, REMEMBER_FOR));
    return [
      this.#space.entry(entry.id, entry, REMEMBER_FOR),
      this.#space.entry(IN_USE, true, REMEMBER_FOR),
      ...pointers,
    ];
  }

  /** What to commit once the feed's own memory has the entry. */
  settle(id: string): StateEntry {
    return this.#space.entry(id, SETTLED, REMEMBER_FOR);
  }

  /**
   * Finds the entries of a poll that were imported from another reader, and returns them as if the feed had listed them
   * before.
   */
  async recall(entries: ListedEntry[], slice: TimeSlice): Promise<SeenEntry[]> {
    if (!(await this.#space.get(IN_USE))) return [];
    const pairs: { facts: Facts; moved: MovedEntry; weight: number }[] = [];
    for (const { status, facts } of entries) {
      if (slice.isUp) await slice.next();
      const guidHashes = guidHashesOf(status.id, permalinkOf(status));
      const ids = await Promise.all(pointersOf(facts, guidHashes).map((key) => this.#space.get<string>(key)));
      for (const id of new Set(ids)) {
        const moved = id === undefined ? undefined : await this.#space.get<MovedEntry | typeof SETTLED>(id);
        if (moved === undefined || moved === SETTLED) continue;
        const weight = weightOfMatch({ facts, guidHashes }, moved);
        if (weight > 0) pairs.push({ facts, moved, weight });
      }
    }

    const paired = new Set<Facts | string>();
    return pairs
      .sort((a, b) => b.weight - a.weight)
      .flatMap(({ facts, moved }) => {
        if (paired.has(facts) || paired.has(moved.id)) return [];
        paired.add(facts).add(moved.id);
        // The old reader may have changed the content, but different words in the title mean that the feed has edited
        // the entry.
        const isRetitled = !moved.hasDoubtfulTitle && moved.titleSketch !== facts.titleSketch;
        return { ...facts, id: moved.id, title: isRetitled ? moved.title : facts.title };
      });
  }
}

/** How well an entry that a feed lists fits one that has moved in. It is 0 if they are different entries. */
export function weightOfMatch({ facts, guidHashes }: Listed, moved: MovedEntry): number {
  const evidence = evidenceOf(facts, moved);
  // Without a guid, Miniflux hashes the link, and does so before it cleans or rewrites that link.
  if (guidHashes.includes(moved.guidHash)) evidence[facts.guid === undefined ? 'link' : 'guid'] = 'same';
  const weight = weightOf(evidence);
  if (moved.hasDoubtfulTitle && evidence.title === 'other' && evidence.date === 'same') evidence.title = 'unknown';
  // Readers take their dates from different elements, so only a date after the fetch shows that something has happened.
  if (evidence.date === 'other' && (facts.date ?? 0) <= moved.fetchedAt) evidence.date = 'unknown';
  if (evidence.guid === 'same' && evidence.link === 'other' && (evidence.title === 'same' || evidence.date === 'same'))
    evidence.link = 'unknown';
  if (evidence.link === 'alike' && evidence.title === 'same') evidence.link = 'same';
  return isSameEntry(evidence, false) ? weight : 0;
}

/** A status's id holds the guid without its scheme. Miniflux adds the link to a guid that a feed repeats. */
export function guidHashesOf(id: string | undefined, link?: string): string[] {
  if (id === undefined) return [];
  const key = id.replace(ID_PREFIX, '');
  const guids = [key, `http://${key}`, `https://${key}`];
  return guids
    .flatMap((guid) => (link ? [guid, `${guid}|${link}`] : guid))
    .map((guid) => shortHash(hash('sha256', guid)));
}

export function shortHash(sha256: string): string {
  return sha256.slice(0, 20);
}

/** The keys that lead to an entry. The combinations find it among many that share a link. */
export function pointersOf({ link, title, date, bodySketch, denoised }: Facts, guidHashes: string[]): string[] {
  const place = denoised?.link ?? link;
  const names = [[place, title, date], [place, title], [place ?? bodySketch]];
  return [...guidHashes, ...names.map((name) => digest(name.join()).slice(0, 16))];
}
