import { distance } from 'fastest-levenshtein';

/** Builds the message for an unknown name. It suggests the closest known name, or else lists the known names. */
export function unknown(what: string, name: string, known: readonly string[]): string {
  const meant = nearest(name, known);
  const listing =
    known.length === 0 ? '' : `; expected one of ${known.slice(0, 30).join(', ')}${known.length > 30 ? ', …' : ''}`;
  return `unknown ${what} "${name}"${meant === undefined ? listing : `; did you mean "${meant}"?`}`;
}

/** Returns the known name that is closest to `name`, if it is within `maxTypos` typos. */
export function nearest(
  name: string,
  known: readonly string[],
  maxTypos: number = Math.max(1, Math.floor(name.length / 3)),
): string | undefined {
  const simple = (text: string): string => text.toLowerCase().replace(/[-_ ]/g, '');
  return known
    .map((candidate) => ({ candidate, cost: typoDistance(simple(name), simple(candidate)) }))
    .filter(({ cost }) => cost <= maxTypos)
    .sort((a, b) => a.cost - b.cost)[0]?.candidate;
}

/** The edit distance between two names, except that swapping two letters counts as one typo and not as two edits. */
function typoDistance(typed: string, meant: string): number {
  const edits = distance(typed, meant);
  return edits === 2 && [...typed].sort().join() === [...meant].sort().join() ? 1 : edits;
}
