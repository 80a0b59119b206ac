import { encodeNumber } from '../tables/keys.ts';
import type { Table } from '../tables/tables.ts';
import { SPACES, type Space } from './terms.ts';

/** Just under a page, so that LMDB wastes no room on it and needs no run of free pages. */
const CHUNK = 4056;
const HEAD = 0;
const POSTINGS = 1;

/** What the manifest knows of a segment: an index of some statuses, which never changes once it is written. */
export interface SegmentInfo {
  id: number;
  rows: number;
  /** The lowest and the highest arrival number among its rows. */
  min: number;
  max: number;
  /** In bytes. */
  headSize: number;
  postingsSize: number;
  /** Set while its statuses are being indexed afresh. */
  isRetiring?: boolean;
}

/**
 * The terms of one space. `text` has them between line breaks, `starts` their offsets in `text`, and `lists` the
 * offsets of their posting lists.
 */
export interface Dictionary {
  text: string;
  starts: Uint32Array;
  /** One more than there are terms: the last is where the last list ends. */
  lists: Uint32Array;
}

/** What a segment knows of each of its rows. */
interface Columns {
  /** For each row, its arrival number less the segment's `min`, and its `created_at` in seconds. */
  arrivals: Uint32Array;
  created: Uint32Array;
  /** For each row, the two numbers of its `Merit`. */
  levels: Float64Array;
  interests: Float64Array;
}

/** All of a segment but its posting lists. */
export interface SegmentHead extends Columns, Record<Space, Dictionary> {}

/** A segment that is ready to be written. */
export interface SegmentDraft extends Pick<SegmentInfo, 'rows' | 'min' | 'max'> {
  head: Buffer;
  postings: Buffer;
}

export class DamagedIndexError extends Error {
  constructor(what: string) {
    super(`the index is damaged: ${what}; "busybird verify --reindex" builds it again`);
  }
}

/**
 * Encodes a head as length-prefixed parts. The arrays keep the machine's byte order, which is little-endian on nearly
 * every platform.
 */
export function encodeHead(
  { arrivals, created, levels, interests }: Columns,
  spaces: { terms: string[]; lists: number[] }[],
): Buffer {
  const parts = [
    arrivals,
    created,
    levels,
    interests,
    ...spaces.flatMap(({ terms, lists }) => [
      Buffer.from(`\n${terms.map((term) => `${term}\n`).join('')}`),
      Uint32Array.from(lists),
    ]),
  ];
  return Buffer.concat(
    parts.flatMap(({ buffer, byteOffset, byteLength }) => [
      encodeNumber(byteLength),
      new Uint8Array(buffer, byteOffset, byteLength),
    ]),
  );
}

export function readHead(table: Table, info: SegmentInfo): SegmentHead {
  const bytes = readBytes(table, info.id, HEAD, 0, info.headSize);
  let at = 0;
  const part = (): Buffer => {
    const start = at + 6;
    at = start + bytes.readUIntBE(at, 6);
    return bytes.subarray(start, at);
  };
  const numbers = (): Uint32Array => new Uint32Array(new Uint8Array(part()).buffer);
  const floats = (): Float64Array => new Float64Array(new Uint8Array(part()).buffer);
  const [arrivals, created, levels, interests] = [numbers(), numbers(), floats(), floats()];
  const dictionaries = SPACES.map((space) => {
    const [text, lists] = [part().toString(), numbers()];
    const starts = new Uint32Array(lists.length);
    for (let term = 0, start = 0; term < starts.length; term++) starts[term] = start = text.indexOf('\n', start) + 1;
    return [space, { text, starts, lists }];
  });
  return { arrivals, created, levels, interests, ...Object.fromEntries(dictionaries) };
}

export function termAt({ text, starts }: Dictionary, term: number): string {
  return text.slice(starts[term], (starts[term + 1] ?? 0) - 1);
}

export function readPostings(table: Table, { id, postingsSize }: SegmentInfo, start = 0, end = postingsSize): Buffer {
  return readBytes(table, id, POSTINGS, start, end);
}

export function writeSegment(table: Table, id: number, { head, postings, ...rest }: SegmentDraft): SegmentInfo {
  for (const [part, bytes] of [
    [HEAD, head],
    [POSTINGS, postings],
  ] as const) {
    for (let at = 0; at < bytes.length; at += CHUNK) table.put(keyOf(id, part, at), bytes.subarray(at, at + CHUNK));
  }
  return { id, ...rest, headSize: head.length, postingsSize: postings.length };
}

export function removeSegment(table: Table, { id, headSize, postingsSize }: SegmentInfo): void {
  for (const [part, size] of [
    [HEAD, headSize],
    [POSTINGS, postingsSize],
  ] as const) {
    for (let at = 0; at < size; at += CHUNK) table.remove(keyOf(id, part, at));
  }
}

function readBytes(table: Table, id: number, part: number, start: number, end: number): Buffer {
  const bytes = Buffer.allocUnsafe(end - start);
  for (let at = start; at < end; ) {
    const chunk = table.get(keyOf(id, part, at));
    const skipped = at % CHUNK;
    const wanted = Math.min(CHUNK - skipped, end - at);
    if (!chunk || chunk.length < skipped + wanted) throw new DamagedIndexError(`part of segment ${id} is missing`);
    // LMDB returns a larger buffer with an overridden `length`, which `copy` ignores.
    bytes.set(chunk.subarray(skipped, skipped + wanted), at - start);
    at += wanted;
  }
  return bytes;
}

function keyOf(id: number, part: number, at: number): Buffer {
  const key = Buffer.allocUnsafe(11);
  key.writeUIntBE(id, 0, 6);
  key[6] = part;
  key.writeUInt32BE(Math.floor(at / CHUNK), 7);
  return key;
}
