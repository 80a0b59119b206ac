import type { StatusTerms } from './terms.ts';

/** Below 1, a rare word stands out less than it does in plain TF-IDF. docs/interest.md tells how this was tuned. */
const RARITY_POWER = 0.6;
/** The value of a feed, an author or a site in a vector. For scale, the words of a vector together have length 1. */
export const ORIGIN_VALUE = 0.5;

/** The ids of the terms that a status has, and a value for each. */
export interface SparseVector {
  ids: number[];
  values: number[];
}

/** Gives each term of the examples an id, and counts how many examples have the term. */
export class TermVocabulary {
  readonly terms: string[] = [];
  /** The ids of the terms that are feeds, authors or sites rather than words. */
  readonly originIds: number[] = [];
  readonly #ids = new Map<string, number>();
  /** For each term, how many examples have it. */
  readonly #counts: number[] = [];
  #examples = 0;

  add({ words, origins }: StatusTerms): void {
    this.#examples += 1;
    for (const term of [...words.keys(), ...origins]) {
      let id = this.#ids.get(term);
      if (id === undefined) {
        id = this.terms.push(term) - 1;
        this.#ids.set(term, id);
        if (!words.has(term)) this.originIds.push(id);
      }
      this.#counts[id] = (this.#counts[id] ?? 0) + 1;
    }
  }

  /**
   * Returns a status's TF-IDF vector. An example is already included in the counts of its own words. With `isNew`, one
   * is added to each count, so that a new status is treated in the same way.
   */
  vectorOf({ words, origins }: StatusTerms, { isNew }: { isNew: boolean }): SparseVector {
    const ids: number[] = [];
    const weights: number[] = [];
    let squares = 0;
    for (const [stem, times] of words) {
      const id = this.#ids.get(stem);
      const count = (id === undefined ? 0 : (this.#counts[id] as number)) + Number(isNew);
      const weight = (1 + Math.log(times)) * Math.log((this.#examples + 2) / count) ** RARITY_POWER;
      squares += weight ** 2;
      if (id === undefined) continue;
      ids.push(id);
      weights.push(weight);
    }
    const length = Math.sqrt(squares);
    const known = origins.flatMap((origin) => this.#ids.get(origin) ?? []);
    return {
      ids: ids.concat(known),
      values: weights.map((weight) => weight / length).concat(known.map(() => ORIGIN_VALUE)),
    };
  }
}

/** The dot product with a dense vector. */
export function dot({ ids, values }: SparseVector, dense: Float32Array): number {
  let sum = 0;
  for (let at = 0; at < ids.length; at++) sum += (values[at] as number) * (dense[ids[at] as number] as number);
  return sum;
}

/** Adds a multiple of a vector to a dense one. */
export function addTo(dense: Float32Array, { ids, values }: SparseVector, factor: number): void {
  for (let at = 0; at < ids.length; at++) {
    const id = ids[at] as number;
    dense[id] = (dense[id] as number) + factor * (values[at] as number);
  }
}
