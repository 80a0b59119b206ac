/** Finding the words of a status cannot be interrupted, so for a large one a thread does it. */
import { Thread } from '../../system/thread/thread.ts';
import type { Arrival } from '../contract.ts';
import { type Filing, fileArrival } from './terms.ts';

/** In characters. This many take about 10 ms. */
const LARGE = 200_000;
const PIECE = 5000;

interface Terms {
  words?: string[];
  facets?: string[];
  hashes?: number[];
}

/** A generator that yields undefined wherever other work may run, or yields a promise that it must wait for. */
export type SlicedWork<Result> = Generator<Promise<unknown> | undefined, Result>;

const thread = new Thread(import.meta.url, termsOf);

/** `fileArrival`, for a status of any size. */
export function* fileInSlices(arrival: Arrival, filing: Filing): SlicedWork<void> {
  const { text, content_html } = arrival.status;
  if ([text, content_html].every((field) => typeof field !== 'string' || field.length < LARGE)) {
    return fileArrival(arrival, filing);
  }
  const pieces: Terms[] = [];
  yield thread.run([arrival]).then((found) => pieces.push(...found));
  for (const { words = [], facets = [], hashes = [] } of pieces) {
    for (const word of words) filing.word(word);
    for (const facet of facets) filing.facet(facet);
    for (const hash of hashes) filing.hash(hash);
    yield;
  }
}

export function* termsOf(arrival: Arrival): Generator<Terms> {
  const [words, facets, hashes] = [new Set<string>(), new Set<string>(), new Set<number>()];
  fileArrival(arrival, {
    word: (word) => words.add(word),
    facet: (key) => facets.add(key),
    hash: (hash) => hashes.add(hash),
  });
  yield { facets: [...facets], hashes: [...hashes] };
  const list = [...words];
  for (let start = 0; start < list.length; start += PIECE) yield { words: list.slice(start, start + PIECE) };
}
