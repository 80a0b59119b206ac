import { type StoryReport, weightsOf } from './report.ts';

/**
 * Added to the number of reports when rarity is computed, so that a word does not seem common just because the only two
 * reports so far both have it.
 */
const UNSEEN_REPORTS = 8;
const RARITY_POWER = 1.15;
/** The search for neighbours starts with the rarest word, and stops once it has visited this many reports. */
const MOST_VISITS = 3000;
const MOST_NEIGHBOURS = 12;

interface Term {
  stem: string;
  /** The slots of the reports that contain the stem. */
  slots: number[];
}

export interface IndexedReport {
  report: StoryReport;
  terms: Term[];
  weights: number[];
  slot: number;
}

/** A TF-IDF vector, normalised to length 1. */
export type WordVector = Map<Term, number>;

/** An in-memory inverted index from words to reports. */
export class WordIndex {
  readonly #terms = new Map<string, Term>();
  /**
   * Each report has a slot in this array. A search sums scores by slot, which is several times faster than by object.
   */
  readonly #bySlot: (IndexedReport | undefined)[] = [];
  readonly #freeSlots: number[] = [];
  /** The scores of the current search, by slot. They are all zero between searches. */
  #overlaps = new Float32Array(0);

  add(report: StoryReport): IndexedReport {
    const slot = this.#freeSlots.pop() ?? this.#bySlot.length;
    const entry: IndexedReport = { report, terms: [], weights: [], slot };
    for (const [stem, weight] of weightsOf(report)) {
      const term = this.#terms.get(stem) ?? { stem, slots: [] };
      if (term.slots.push(slot) === 1) this.#terms.set(stem, term);
      entry.terms.push(term);
      entry.weights.push(weight);
    }
    this.#bySlot[slot] = entry;
    return entry;
  }

  remove({ terms, slot }: IndexedReport): void {
    for (const { stem, slots } of terms) {
      slots.splice(slots.indexOf(slot), 1);
      if (slots.length === 0) this.#terms.delete(stem);
    }
    this.#bySlot[slot] = undefined;
    this.#freeSlots.push(slot);
  }

  vectorOf(entry: IndexedReport): WordVector {
    return new Map(this.#valuesOf(entry).map((value, index) => [entry.terms[index] as Term, value]));
  }

  /** The cosine similarity, which is 0 if no word is shared and 1 if all are. */
  likeness(vector: WordVector, entry: IndexedReport): number {
    return this.#valuesOf(entry).reduce(
      (sum, value, index) => sum + value * (vector.get(entry.terms[index] as Term) ?? 0),
      0,
    );
  }

  /**
   * Returns the reports that share the most rare words with the vector, among the reports for which `accepts` is true.
   */
  neighbours(vector: WordVector, accepts: (report: StoryReport) => boolean): StoryReport[] {
    if (this.#overlaps.length < this.#bySlot.length) this.#overlaps = new Float32Array(2 * this.#bySlot.length);
    const overlaps = this.#overlaps;
    const met: number[] = [];
    let visits = 0;
    for (const term of [...vector.keys()].sort((a, b) => a.slots.length - b.slots.length)) {
      if (visits > MOST_VISITS) break;
      visits += term.slots.length;
      const gain = (vector.get(term) ?? 0) * this.#rarityOf(term);
      for (const slot of term.slots) {
        if (overlaps[slot] === 0) met.push(slot);
        overlaps[slot] = (overlaps[slot] ?? 0) + gain;
      }
    }
    const best: { report: StoryReport; overlap: number }[] = [];
    for (const slot of met) {
      const overlap = overlaps[slot] ?? 0;
      overlaps[slot] = 0;
      if (overlap <= (best[MOST_NEIGHBOURS - 1]?.overlap ?? 0)) continue;
      const { report } = this.#bySlot[slot] as IndexedReport;
      if (!accepts(report)) continue;
      best.splice(best.findLastIndex((better) => better.overlap >= overlap) + 1, 0, { report, overlap });
    }
    return best.slice(0, MOST_NEIGHBOURS).map(({ report }) => report);
  }

  #valuesOf({ terms, weights }: IndexedReport): number[] {
    const values = terms.map((term, index) => (weights[index] ?? 0) * this.#rarityOf(term));
    const length = Math.hypot(...values);
    return values.map((value) => value / length);
  }

  #rarityOf({ slots }: Term): number {
    const size = this.#bySlot.length - this.#freeSlots.length;
    return Math.log((size + UNSEEN_REPORTS) / (slots.length + 0.5)) ** RARITY_POWER;
  }
}
