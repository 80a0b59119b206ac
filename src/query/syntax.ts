import { BadInputError } from '../status/errors.ts';

const LONGEST_QUERY = 1000;
const MOST_TERMS = 100;

/** One term as it is written. */
export interface WrittenTerm {
  /** The whole text of the term. `at` is its position in the query. */
  text: string;
  at: number;
  isNegated: boolean;
  key: string | undefined;
  value: string;
  isQuoted: boolean;
}

/**
 * Splits a query into groups of terms. Every group must match, and a group matches if any of its terms does. A prefix
 * that is not in `keys` is treated as part of the word.
 */
export function readTerms(query: string, keys: readonly string[]): WrittenTerm[][] {
  if (query.length > LONGEST_QUERY)
    throw new BadInputError(`the query is longer than the limit of ${LONGEST_QUERY} characters`);
  const term = new RegExp(
    String.raw`(-(?=\S))?(?:(${keys.join('|')}):)?(?:["“]((?:""|””|[^"”])*)(["”])?|(\S*))`,
    'giy',
  );
  const groups: WrittenTerm[][] = [];
  let pendingOr: WrittenTerm | undefined;
  let count = 0;
  for (
    let at = query.search(/\S|$/);
    at < query.length;
    at = term.lastIndex + query.slice(term.lastIndex).search(/\S|$/)
  ) {
    term.lastIndex = at;
    const [text = '', minus, key, quoted, closed, bare = ''] = term.exec(query) ?? [];
    const written = {
      text,
      at,
      isNegated: Boolean(minus),
      key: key?.toLowerCase(),
      value: quoted?.replace(/(["”])\1/g, '$1') ?? bare,
      isQuoted: quoted !== undefined,
    };
    if (written.isQuoted && !closed) throw badTerm(written, 'its quote is never closed');
    if (text === 'OR') {
      if (pendingOr || groups.length === 0) throw badTerm(written, 'it needs a term on each side');
      pendingOr = written;
      continue;
    }
    if (++count > MOST_TERMS) throw badTerm(written, `the query has more terms than the limit of ${MOST_TERMS}`);
    if (pendingOr) groups.at(-1)?.push(written);
    else groups.push([written]);
    pendingOr = undefined;
  }
  if (pendingOr) throw badTerm(pendingOr, 'it needs a term on each side');
  return groups;
}

export function badTerm({ text, at }: WrittenTerm, why: string): BadInputError {
  return new BadInputError(`bad term ${text} at character ${at + 1} of the query: ${why}`);
}
