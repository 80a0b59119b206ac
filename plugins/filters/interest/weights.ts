import { addTo, dot, ORIGIN_VALUE, type SparseVector, type TermVocabulary } from './vocabulary.ts';

// docs/interest.md describes how SMOOTHING and STARS_AT_PAR were tuned.
/** Keeps a term that occurs in only one starred status from counting as much as a term that occurs in many. */
const SMOOTHING = 0.005;
/**
 * With this many stars, related words count as much as the words of the starred statuses. With more, they count less.
 */
const STARS_AT_PAR = 10;
/**
 * A feed, author or site counts only if its shares of the starred and the unstarred statuses differ by this many
 * standard errors.
 */
const LEAST_EVIDENCE = 1.75;

/**
 * Returns a weight for each term, which is positive if the term suggests a star. This is Rocchio's method (the mean of
 * the starred vectors minus the mean of the rest) with two changes. First, square roots keep a few frequent terms from
 * dominating. Second, a few starred statuses have only some of the words of their subject, so words that occur together
 * with those words in the unstarred statuses get weight too.
 */
export function fitWeights(
  stars: SparseVector[],
  rest: SparseVector[],
  { terms, originIds }: TermVocabulary,
): Float32Array {
  const [ofStars, ofRest] = [meanOf(stars, terms.length), meanOf(rest, terms.length)];
  const contrastOf = (id: number): number =>
    Math.sqrt((ofStars[id] as number) + SMOOTHING) - Math.sqrt((ofRest[id] as number) + SMOOTHING);

  const own = ofStars.map((_, id) => contrastOf(id));
  for (const id of originIds) own[id] = 0;
  const related = covarianceWithScore(rest, own);
  for (const id of originIds) related[id] = 0;
  const factor = (STARS_AT_PAR / stars.length) * (lengthOf(own) / (lengthOf(related) || 1));
  const weights = own.map((weight, id) => weight + factor * (related[id] as number));

  for (const id of originIds) {
    const shareIn = (mean: Float32Array): number => (mean[id] as number) / ORIGIN_VALUE;
    weights[id] = contrastOf(id) * trustIn(shareIn(ofStars), shareIn(ofRest), 1 / stars.length + 1 / rest.length);
  }
  return weights;
}

/**
 * Returns the confidence, from 0 to 1, that two shares really differ. A feed, author or site weighs as much as several
 * words, so a feed that got one star by luck would otherwise outweigh the words. `scarcity` is the sum of the inverse
 * sizes of the two samples.
 */
function trustIn(first: number, second: number, scarcity: number): number {
  const middle = (first + second) / 2;
  const squaredErrors = (first - second) ** 2 / (middle * (1 - middle) * scarcity);
  return squaredErrors > LEAST_EVIDENCE ** 2 ? 1 - LEAST_EVIDENCE ** 2 / squaredErrors : 0;
}

function meanOf(vectors: SparseVector[], size: number): Float32Array {
  const sum = new Float32Array(size);
  for (const vector of vectors) addTo(sum, vector, 1);
  return sum.map((value) => value / (vectors.length || 1));
}

/** For each term, its covariance with the score that these weights give. The scale is arbitrary. */
function covarianceWithScore(vectors: SparseVector[], weights: Float32Array): Float32Array {
  const scores = vectors.map((vector) => dot(vector, weights));
  const mean = scores.reduce((sum, score) => sum + score, 0) / scores.length;
  const covariance = new Float32Array(weights.length);
  for (const [index, vector] of vectors.entries()) addTo(covariance, vector, (scores[index] as number) - mean);
  return covariance;
}

function lengthOf(dense: Float32Array): number {
  let squares = 0;
  for (let id = 0; id < dense.length; id++) squares += (dense[id] as number) ** 2;
  return Math.sqrt(squares);
}
