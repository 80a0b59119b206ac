/** Builds index segments. Each function is a generator that yields wherever other work may run. */
import { type Merit, meritOf } from '../../status/order.ts';
import type { Arrival } from '../contract.ts';
import { fileInSlices, type SlicedWork } from './large-status.ts';
import { eachRow, PostingWriter } from './postings.ts';
import { encodeHead, type SegmentDraft, type SegmentHead, type SegmentInfo, termAt } from './segment.ts';
import { createdSecondOf, type Filing, SPACES, type Space } from './terms.ts';

/** How many terms are written between two yields. */
const STRIDE = 256;

export interface Loaded {
  info: SegmentInfo;
  head: SegmentHead;
  postings: Buffer;
}

/** Gives nothing if there are no arrivals. */
export function* buildSegment(arrivals: Iterable<Arrival>): SlicedWork<SegmentDraft | undefined> {
  const lists = {
    word: new Map<string, number[]>(),
    facet: new Map<string, number[]>(),
    hash: new Map<number, number[]>(),
  };
  const numbers: number[] = [];
  const created: number[] = [];
  const merits: Merit[] = [];
  const fileIn =
    <Term>(map: Map<Term, number[]>) =>
    (term: Term): void => {
      const rows = map.get(term);
      const row = numbers.length;
      if (!rows) map.set(term, [row]);
      else if (rows[rows.length - 1] !== row) rows.push(row);
    };
  const filing: Filing = { word: fileIn(lists.word), facet: fileIn(lists.facet), hash: fileIn(lists.hash) };
  for (const arrival of arrivals) {
    yield* fileInSlices(arrival, filing);
    numbers.push(arrival.number);
    created.push(createdSecondOf(arrival.status));
    merits.push(meritOf(arrival.status));
    yield;
  }
  if (numbers.length === 0) return undefined;

  const writer = new PostingWriter();
  const spaces = [];
  for (const space of SPACES) {
    spaces.push(
      yield* writeLists<number[]>(writer, lists[space], (rows) => {
        for (const row of rows) writer.add(row);
      }),
    );
  }
  const [min, max] = [Math.min(...numbers), Math.max(...numbers)];
  const columns = {
    arrivals: Uint32Array.from(numbers, (number) => number - min),
    created: Uint32Array.from(created),
    levels: Float64Array.from(merits, ({ level }) => level),
    interests: Float64Array.from(merits, ({ interest }) => interest),
  };
  return { rows: numbers.length, min, max, head: encodeHead(columns, spaces), postings: writer.bytes };
}

/** Puts the rows of several segments one after another. */
export function* mergeSegments(parts: Loaded[]): Generator<undefined, SegmentDraft> {
  const min = Math.min(...parts.map(({ info }) => info.min));
  const max = Math.max(...parts.map(({ info }) => info.max));
  const rows = parts.reduce((sum, { info }) => sum + info.rows, 0);
  const [arrivals, created] = [new Uint32Array(rows), new Uint32Array(rows)];
  const [levels, interests] = [new Float64Array(rows), new Float64Array(rows)];
  const firstRows: number[] = [];
  let firstRow = 0;
  for (const { info, head } of parts) {
    arrivals.set(
      head.arrivals.map((offset) => offset + info.min - min),
      firstRow,
    );
    created.set(head.created, firstRow);
    levels.set(head.levels, firstRow);
    interests.set(head.interests, firstRow);
    firstRows.push(firstRow);
    firstRow += info.rows;
  }

  const writer = new PostingWriter();
  const spaces = [];
  for (const space of SPACES) {
    const { terms, places } = yield* unite(parts, space);
    const copyLists = (slot: number): void => {
      for (const [index, { head, postings }] of parts.entries()) {
        const term = (places[slot * parts.length + index] ?? 0) - 1;
        const { lists } = head[space];
        const shift = firstRows[index] ?? 0;
        if (term >= 0) eachRow(postings, lists[term] ?? 0, lists[term + 1] ?? 0, (row) => writer.add(row + shift));
      }
    };
    spaces.push(yield* writeLists(writer, terms, copyLists));
  }
  return { rows, min, max, head: encodeHead({ arrivals, created, levels, interests }, spaces), postings: writer.bytes };
}

/** Gives each term a slot. For each slot and part, `places` has the term's number in that part plus one, or 0. */
function* unite(
  parts: Loaded[],
  space: Space,
): Generator<undefined, { terms: Map<string, number>; places: Uint32Array }> {
  const terms = new Map<string, number>();
  const places = new Uint32Array(parts.length * parts.reduce((sum, { head }) => sum + head[space].lists.length, 0));
  for (const [index, { head }] of parts.entries()) {
    for (let term = 0; term < head[space].lists.length - 1; term++) {
      const text = termAt(head[space], term);
      const slot = terms.get(text) ?? terms.size;
      terms.set(text, slot);
      places[slot * parts.length + index] = term + 1;
      if (term % STRIDE === 0) yield;
    }
  }
  return { terms, places };
}

function* writeLists<Postings>(
  writer: PostingWriter,
  sources: ReadonlyMap<string | number, Postings>,
  write: (source: Postings) => void,
): Generator<undefined, { terms: string[]; lists: number[] }> {
  const terms: string[] = [];
  const lists = [writer.length];
  for (const [term, source] of sources) {
    writer.start();
    write(source);
    lists.push(writer.length);
    if (terms.push(spell(term)) % STRIDE === 0) yield;
  }
  return { terms, lists };
}

/** Converts a term to the text that the dictionary stores. */
export function spell(term: string | number): string {
  return typeof term === 'string' ? term : term.toString(36);
}
