import type { Clue } from '../../query/term.ts';
import { decodeNumber, encodeNumber } from '../tables/keys.ts';
import type { Tables } from '../tables/tables.ts';
import { Lookup } from './lookup.ts';
import { type Manifest, readManifest } from './manifest.ts';
import { readHead, type SegmentHead, type SegmentInfo } from './segment.ts';

/**
 * How many bytes of segments' heads stay in memory. Past that, the others are read for each query. A head takes 24 bytes
 * for each status, plus its dictionaries, so this is enough for a million statuses.
 */
const MOST_CACHED = 48_000_000;

/** The statuses of one segment that may match: their arrival numbers, and what the index keeps to sort them by. */
export interface Candidates {
  count: number;
  arrival(index: number): number;
  created(index: number): number;
  level(index: number): number;
  interest(index: number): number;
}

/** Reads the index. Reads within one iteration of the event loop see one snapshot, so every method is synchronous. */
export class IndexReader {
  readonly #heads = new Map<number, { head: SegmentHead; size: number }>();

  constructor(private readonly tables: Tables) {}

  manifest(): Manifest {
    const manifest = readManifest(this.tables.index);
    for (const id of this.#heads.keys()) if (!manifest.segments.some((info) => info.id === id)) this.#heads.delete(id);
    return manifest;
  }

  /** The arrivals up to this number that have changed since they were indexed, in rising order. */
  stale(upTo: number): number[] {
    return Array.from(this.tables.stale.range(encodeNumber(0), encodeNumber(upTo + 1)), ({ key }) => decodeNumber(key));
  }

  candidates(info: SegmentInfo, clue: Clue): Candidates {
    const head = this.#head(info);
    const rows = new Lookup(this.tables.index, info, head).rows(clue);
    const rowAt = rows ? (index: number): number => rows[index] ?? 0 : (index: number): number => index;
    return {
      count: rows?.length ?? info.rows,
      arrival: (index) => info.min + (head.arrivals[rowAt(index)] ?? 0),
      created: (index) => head.created[rowAt(index)] ?? 0,
      level: (index) => head.levels[rowAt(index)] ?? 0,
      interest: (index) => head.interests[rowAt(index)] ?? 0,
    };
  }

  #head(info: SegmentInfo): SegmentHead {
    const known = this.#heads.get(info.id);
    if (known) return known.head;
    const head = readHead(this.tables.index, info);
    const cached = [...this.#heads.values()].reduce((sum, { size }) => sum + size, info.headSize);
    if (cached <= MOST_CACHED) this.#heads.set(info.id, { head, size: info.headSize });
    return head;
  }
}
