import { BadInputError, describe, messageOf } from '../status/errors.ts';
import { bareName, namesOf } from '../status/names.ts';
import type { Status } from '../status/status.ts';
import { fold } from '../text/fold.ts';
import { KEYS, type QueryContext } from './keys.ts';
import { badTerm, readTerms, type WrittenTerm } from './syntax.ts';
import { allOf, anyOf, type Clue, not, QuerySubject, type QueryTerm } from './term.ts';
import { phraseTest } from './words.ts';

/** A parsed query. */
export interface Query {
  matches(status: Status, timeline: string): boolean;
  /** @internal */
  readonly clue: Clue;
  /** @internal The folded words and phrases that the query searches for. */
  readonly needles: string[];
  /** @internal Set if only unacked statuses can match. */
  readonly isUnread?: boolean;
}

export const EVERYTHING = queryOf(allOf([]));

/** Parses a query. Throws a `BadInputError` that points at the invalid term, if there is one. */
export function parseQuery(text: string, context: QueryContext): Query {
  if (typeof text !== 'string') throw new BadInputError(`the query must be a text, not ${describe(text)}`);
  const groups = readTerms(text, Object.keys(KEYS));
  if (groups.length === 0) throw new BadInputError('the query is empty; it needs a word or a term to look for');
  const term = allOf(groups.map((group) => anyOf(group.map((written) => termOf(written, context)))));
  const needles = groups.flat().flatMap(({ key, value, isNegated }) => (key || isNegated ? [] : fold(value)));
  const isUnread = groups.some((group) =>
    group.every(({ text: termText }) => /^(?:is:unread|-is:read)$/i.test(termText)),
  );
  return { ...queryOf(term), needles, isUnread };
}

/** Matches the statuses that have this id, guid or link. */
export function queryForName(written: string): Query {
  const text = bareName(written.trim());
  return queryOf({ test: ({ status }) => namesOf(status).includes(text), clue: { kind: 'name', text } });
}

function queryOf({ test, clue }: QueryTerm): Query {
  return { matches: (status, timeline) => test(new QuerySubject(status, timeline)), clue, needles: [] };
}

function termOf(written: WrittenTerm, context: QueryContext): QueryTerm {
  const { key, value, isQuoted, isNegated } = written;
  try {
    if ((key || isQuoted) && value.trim() === '') throw new Error('it has no value');
    const term = KEYS[key ?? '']?.(value, context) ?? (isQuoted ? phraseTerm(fold(value)) : wordTerm(fold(value)));
    return isNegated ? not(term) : term;
  } catch (error) {
    throw badTerm(written, messageOf(error));
  }
}

/** Builds the term for a folded word. Folding can introduce a space, in which case every part must match. */
function wordTerm(word: string): QueryTerm {
  const partTerm = (text: string): QueryTerm => ({
    test: (subject) => subject.has((own) => own.includes(text)),
    clue: { kind: 'part', text },
  });
  return allOf(word.split(/\s+/).map(partTerm));
}

function phraseTerm(text: string): QueryTerm {
  const test = phraseTest(text);
  return { test: (subject) => subject.has(test), clue: { kind: 'phrase', text } };
}
