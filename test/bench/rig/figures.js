export function quantile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.min(Math.floor(values.length * share), values.length - 1)];
}

export const median = (values) => quantile(values, 0.5);

/** How long some work takes, in milliseconds. */
export async function timed(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** Takes each measure in turn, round after round, so that all meet the same noise. Gives the median of each. */
export async function medians(rounds, measures) {
  const taken = Object.entries(measures)
    .filter(([, measure]) => measure)
    .map(([name, measure]) => ({ name, measure, values: [] }));
  for (let round = 0; round < rounds; round++) for (const { measure, values } of taken) values.push(await measure());
  return Object.fromEntries(taken.map(({ name, values }) => [name, median(values)]));
}

/** Prints a figure, and whether it meets its target, which is `least` or `most`. A figure that lacks its peer is left out. */
export function report(label, value, unit, { least, most } = {}) {
  if (!Number.isFinite(value)) return;
  const target = least === undefined ? most !== undefined && `at most ${most}` : `at least ${least}`;
  const verdict = target
    ? `${value >= (least ?? -Infinity) && value <= (most ?? Infinity) ? 'met' : 'MISSED'}: ${target}`
    : '';
  const figure = value.toLocaleString('en', { maximumSignificantDigits: 3 });
  console.log(`  ${label.padEnd(56)} ${figure.padStart(8)} ${unit.padEnd(11)} ${verdict}`.trimEnd());
}
