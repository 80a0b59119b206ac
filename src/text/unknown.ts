import { distance } from 'fastest-levenshtein';

/** Says that a name is unknown, with the nearest known one or else the list of them. */
export function unknown(what: string, name: string, known: readonly string[]): string {
  const simple = (text: string): string => text.toLowerCase().replace(/[-_ ]/g, '');
  const [nearest] = known
    .map((candidate) => ({ candidate, cost: costOfTypo(simple(name), simple(candidate)) }))
    .filter(({ cost }) => cost <= Math.max(1, Math.floor(name.length / 3)))
    .sort((a, b) => a.cost - b.cost);
  const listing =
    known.length === 0 ? '' : `; expected one of ${known.slice(0, 30).join(', ')}${known.length > 30 ? ', …' : ''}`;
  return `unknown ${what} "${name}"${nearest ? `; did you mean "${nearest.candidate}"?` : listing}`;
}

/** Swapped letters are two edits, but one slip. */
function costOfTypo(typed: string, meant: string): number {
  const edits = distance(typed, meant);
  return edits === 2 && [...typed].sort().join() === [...meant].sort().join() ? 1 : edits;
}
