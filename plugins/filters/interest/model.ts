import { setImmediate } from 'node:timers/promises';
import type { Example, Examples } from './examples.ts';
import { FEWEST_OTHERS, type SelfTest } from './self-test.ts';
import type { StatusTerms } from './terms.ts';
import { addTo, dot, type SparseVector, TermVocabulary } from './vocabulary.ts';
import { fitWeights } from './weights.ts';

const FOLDS = 10;
/** Training yields to other work after this many examples. */
const CHUNK_SIZE = 100;

/** Weights that were fitted without a tenth of the examples, and the scores that they give to that tenth. */
interface Fold extends Record<keyof Examples, number[]> {
  weights: Float32Array;
}

/**
 * The model that is learnt from the stars. Weights give too good a score to the examples that they were fitted on, so a
 * score is only compared with the scores of the examples that its fold held out. This applies both to the self-test and
 * to the rank of a new status.
 */
export class Model {
  static async learn(examples: Examples): Promise<Model> {
    const { recentStars, otherStars, recent, peers } = examples;
    const [stars, rest] = [recentStars.concat(otherStars), recent.concat(peers)];
    const vocabulary = new TermVocabulary();
    const vectors = new Map<Example, SparseVector>();
    await forEachInChunks([...stars, ...rest], (example) => vocabulary.add(example));
    await forEachInChunks([...stars, ...rest], (example) =>
      vectors.set(example, vocabulary.vectorOf(example, { isNew: false })),
    );
    const vectorOf = (example: Example): SparseVector => vectors.get(example) as SparseVector;

    const folds: Fold[] = [];
    for (let fold = 0; fold < FOLDS; fold++) {
      const leftOut = new Set([stars, rest].flatMap((all) => all.filter((_, index) => index % FOLDS === fold)));
      const shown = (all: Example[]): SparseVector[] => all.filter((one) => !leftOut.has(one)).map(vectorOf);
      const weights = fitWeights(shown(stars), shown(rest), vocabulary);
      const scores = (all: Example[]): number[] =>
        all.filter((one) => leftOut.has(one)).map((one) => dot(vectorOf(one), weights));
      folds.push({
        weights,
        recentStars: scores(recentStars),
        otherStars: scores(otherStars),
        recent: scores(recent),
        peers: scores(peers),
      });
      await setImmediate();
    }
    return new Model(
      vocabulary,
      folds,
      new Map(stars.map((star) => [star, vectorOf(star)])),
      selfTestOf(folds, examples),
    );
  }

  private constructor(
    private readonly vocabulary: TermVocabulary,
    private readonly folds: Fold[],
    private readonly stars: Map<Example, SparseVector>,
    readonly selfTest: SelfTest,
  ) {}

  /**
   * Returns the share of recent statuses that score lower. The status itself counts as a tie, so the result is never 0
   * or 1.
   */
  rank(terms: StatusTerms): number {
    const vector = this.vocabulary.vectorOf(terms, { isNew: true });
    const below = sumOf(this.folds, ({ weights, recent }) => countBelow(dot(vector, weights), recent));
    return (below + 0.5) / (sumOf(this.folds, ({ recent }) => recent.length) + 1);
  }

  /**
   * Returns the terms that raise a status's score, the strongest first, and the starred status that is most similar to
   * it.
   */
  explain(terms: StatusTerms): { reasons: string[]; nearest: Example | undefined } {
    const vector = this.vocabulary.vectorOf(terms, { isNew: true });
    const reasons = vector.ids
      .map((id, at) => ({
        id,
        gain: (vector.values[at] as number) * sumOf(this.folds, ({ weights }) => weights[id] as number),
      }))
      .filter(({ gain }) => gain > 0)
      .sort((a, b) => b.gain - a.gain)
      .map(({ id }) => this.vocabulary.terms[id] as string);

    const dense = new Float32Array(this.vocabulary.terms.length);
    addTo(dense, vector, 1);
    let nearest: Example | undefined;
    let best = 0;
    for (const [star, ofStar] of this.stars) {
      const likeness = dot(ofStar, dense);
      if (likeness > best) [nearest, best] = [star, likeness];
    }
    return { reasons, nearest };
  }
}

/** Ranks each starred status among the unstarred statuses of the same period that the same fold held out. */
function selfTestOf(folds: Fold[], { recentStars, otherStars, recent, peers }: Examples): SelfTest {
  const hasPeers = peers.length >= FEWEST_OTHERS;
  const rankAmong = (score: number, scores: number[]): number =>
    scores.length > 0 ? countBelow(score, scores) / scores.length : 0.5;
  const ranks = folds.flatMap((fold) => [
    ...fold.recentStars.map((score) => rankAmong(score, fold.recent)),
    ...fold.otherStars.map((score) => rankAmong(score, hasPeers ? fold.peers : fold.recent)),
  ]);
  const others = hasPeers && otherStars.length > recentStars.length ? peers.length : recent.length;
  return { stars: ranks.length, others, auc: sumOf(ranks, (rank) => rank) / ranks.length };
}

/** Counts the `scores` that are below `score`. A tie counts as half. */
function countBelow(score: number, scores: number[]): number {
  let count = 0;
  for (const other of scores) count += (Math.sign(score - other) + 1) / 2;
  return count;
}

function sumOf<T>(items: T[], amountOf: (item: T) => number): number {
  return items.reduce((sum, item) => sum + amountOf(item), 0);
}

async function forEachInChunks(examples: Example[], visit: (example: Example) => void): Promise<void> {
  for (const [index, example] of examples.entries()) {
    if (index % CHUNK_SIZE === 0) await setImmediate();
    visit(example);
  }
}
