import type { Status } from '../status/status.ts';
import { FACETS, type Facet } from './facets.ts';
import { contentOf, headOf } from './words.ts';

/**
 * A clue lets the index narrow down the candidates. Every status that matches the query satisfies the clue, but a
 * status that satisfies the clue may still not match.
 */
export type Clue =
  | { kind: 'part' | 'phrase' | 'name'; text: string }
  | { kind: 'facet'; facet: Facet; values: string[] | ((value: string) => boolean) }
  | { kind: 'created'; from: number; before: number }
  | { kind: 'all' | 'any'; clues: Clue[] };

/** The clue that every status satisfies, for terms that the index cannot help with. */
export const NO_CLUE: Clue = { kind: 'all', clues: [] };

export interface QueryTerm {
  test(subject: QuerySubject): boolean;
  clue: Clue;
}

/** A status that is being tested against a query. Its texts are folded only when a term needs them, and only once. */
export class QuerySubject {
  #head: string | undefined;
  #content: string | undefined;

  constructor(
    readonly status: Status,
    readonly timeline: string,
  ) {}

  has(test: (text: string) => boolean): boolean {
    this.#head ??= headOf(this.status);
    if (test(this.#head)) return true;
    this.#content ??= contentOf(this.status);
    return test(this.#content);
  }
}

export function facetTerm(facet: Facet, values: string[] | ((value: string) => boolean)): QueryTerm {
  const set = new Set(Array.isArray(values) ? values : []);
  const accepts = Array.isArray(values) ? (value: string): boolean => set.has(value) : values;
  return {
    test: ({ status, timeline }) => FACETS[facet](status, timeline).some(accepts),
    clue: { kind: 'facet', facet, values },
  };
}

export function allOf(terms: QueryTerm[]): QueryTerm {
  return {
    test: (subject) => terms.every(({ test }) => test(subject)),
    clue: { kind: 'all', clues: terms.map(({ clue }) => clue) },
  };
}

export function anyOf(terms: QueryTerm[]): QueryTerm {
  return {
    test: (subject) => terms.some(({ test }) => test(subject)),
    clue: { kind: 'any', clues: terms.map(({ clue }) => clue) },
  };
}

export function not({ test }: QueryTerm): QueryTerm {
  return { test: (subject) => !test(subject), clue: NO_CLUE };
}
