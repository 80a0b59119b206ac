export const FEWEST_STARS = 10;
/** The self-test needs at least this many unstarred statuses to compare with. */
export const FEWEST_OTHERS = 20;
/** A model with a lower AUC than this is of no use, even if the result is statistically significant. */
const LOWEST_AUC = 0.6;
/**
 * How many standard errors the AUC must be above chance. It is more than the usual two or three because the folds share
 * their stars, which widens the spread, and because the test is taken again with each new star.
 */
const STANDARD_ERRORS = 3.5;

/** How well the model ranks starred statuses that were held out of its training. */
export interface SelfTest {
  stars: number;
  /** The number of unstarred statuses among which the stars were ranked. */
  others: number;
  /** The area under the ROC curve: the probability that a starred status ranks above an unstarred one. */
  auc: number;
}

export function hasPassed(test: SelfTest): boolean {
  return test.others >= FEWEST_OTHERS && test.stars >= starsNeeded(test);
}

/** The rule's line in `busybird rules`. */
export function describeSelfTest(test: SelfTest): string {
  const { stars, others, auc } = test;
  if (others < FEWEST_OTHERS) {
    return `raises nothing yet: it has ${stars} stars, and needs ${more(FEWEST_OTHERS - others, 'status', 'statuses')} without one`;
  }
  const result = `from ${stars} stars, it ranks a star that it left out above another status ${Math.round(auc * 100)}% of the time (AUC ${auc.toFixed(2)}; chance is 0.50)`;
  if (hasPassed(test)) return result;
  const missing = starsNeeded(test) - stars;
  const outlook = Number.isFinite(missing)
    ? `At that rate it needs about ${more(missing)}`
    : 'That does not clearly beat chance';
  return `raises nothing yet: ${result}. ${outlook}`;
}

export function describeTooFew(stars: number): string {
  return `raises nothing yet: it needs ${more(FEWEST_STARS - stars)}`;
}

/**
 * Returns how many stars would make this AUC significant. By chance alone, the variance of an AUC is about (1 / stars +
 * 1 / others) / 12, and this function solves that for `stars`.
 */
function starsNeeded({ auc, others }: SelfTest): number {
  const room = 12 * ((auc - 0.5) / STANDARD_ERRORS) ** 2 - 1 / others;
  return auc >= LOWEST_AUC && room > 0 ? Math.ceil(1 / room) : Infinity;
}

function more(count: number, singular = 'star', plural = 'stars'): string {
  return `${count} more ${count === 1 ? singular : plural}`;
}
