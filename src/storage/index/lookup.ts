import type { Clue } from '../../query/term.ts';
import { isUnspaced, pairsOf, wordsOf } from '../../query/words.ts';
import type { Table } from '../tables/tables.ts';
import { spell } from './build.ts';
import { eachRow } from './postings.ts';
import { type Dictionary, readPostings, type SegmentHead, type SegmentInfo, termAt } from './segment.ts';
import { facetKey, fileText, nameHash, type Space, secondOf } from './terms.ts';

/** Reading this many bytes of a list takes about as long as reading one status to see whether it matches. */
const BYTES_PER_STATUS = 500;
/** A substring that occurs in more words than this is too common to look up in the index. */
const MOST_WORDS = 3000;

/**
 * A way to find rows. `cost` is roughly the bytes that it reads. Given `among`, `rows` may leave out all other rows.
 */
interface LookupPlan {
  cost: number;
  rows(among?: number[]): number[];
}

/** Finds the rows of one segment that have a clue. */
export class Lookup {
  constructor(
    private readonly table: Table,
    private readonly info: SegmentInfo,
    private readonly head: SegmentHead,
  ) {}

  /** Returns the candidate rows in ascending order, or undefined if the clue excludes no row. */
  rows(clue: Clue): number[] | undefined {
    return this.#plan(clue)?.rows();
  }

  #plan(clue: Clue): LookupPlan | undefined {
    switch (clue.kind) {
      case 'all':
        return all(clue.clues.map((inner) => this.#plan(inner)));
      case 'any':
        return any(clue.clues.map((inner) => this.#plan(inner)));
      case 'part':
        return all(
          wordsOf(clue.text)
            .flatMap((word) => (isUnspaced(word) ? pairsOf(word) : word))
            .map((part) => this.#part(part)),
        );
      case 'phrase':
        return this.#phrase(clue.text);
      case 'name':
        return this.#exact('hash', nameHash(clue.text));
      case 'facet':
        return this.#facet(clue);
      case 'created':
        return this.#created(secondOf(clue.from), secondOf(clue.before));
    }
  }

  #part(part: string): LookupPlan | undefined {
    const terms = termsWith(this.head.word, part, MOST_WORDS + 1);
    return terms.length > MOST_WORDS ? undefined : this.#lists('word', terms);
  }

  #phrase(text: string): LookupPlan | undefined {
    const plans: (LookupPlan | undefined)[] = [];
    // A lone character of a script without spaces may be filed only with its neighbours.
    const word = (one: string): unknown => plans.push(isUnspaced(one) ? this.#part(one) : this.#exact('word', one));
    fileText(text, { word, hash: (hash) => plans.push(this.#exact('hash', hash)) });
    return all(plans);
  }

  #facet({ facet, values }: Clue & { kind: 'facet' }): LookupPlan {
    const dictionary = this.head.facet;
    if (Array.isArray(values))
      return this.#lists(
        'facet',
        values.flatMap((value) => termsEqual(dictionary, facetKey(facet, value))),
      );
    const accepts = (term: number): boolean => {
      const key = termAt(dictionary, term);
      return key.startsWith(`${facet} `) && values(JSON.parse(key.slice(facet.length)));
    };
    return this.#lists('facet', termsWith(dictionary, `${facet} "`).filter(accepts));
  }

  #created(from: number, upTo: number): LookupPlan {
    const { created } = this.head;
    const isWithin = (row: number): boolean => (created[row] ?? 0) >= from && (created[row] ?? 0) <= upTo;
    const scan = (): number[] => {
      const rows: number[] = [];
      for (let row = 0; row < created.length; row++) if (isWithin(row)) rows.push(row);
      return rows;
    };
    return { cost: created.length / 4, rows: (among) => among?.filter(isWithin) ?? scan() };
  }

  #exact(space: Space, term: string | number): LookupPlan {
    return this.#lists(space, termsEqual(this.head[space], spell(term)));
  }

  #lists(space: Space, terms: number[]): LookupPlan {
    const { lists } = this.head[space];
    const spans = terms.map((term) => [lists[term] ?? 0, lists[term + 1] ?? 0] as const);
    const read = ([start, end]: readonly [number, number]): number[] => {
      const rows: number[] = [];
      eachRow(readPostings(this.table, this.info, start, end), 0, end - start, (row) => rows.push(row));
      return rows;
    };
    return { cost: spans.reduce((sum, [start, end]) => sum + end - start, 0), rows: () => union(spans.map(read)) };
  }
}

/** Intersects plans, the cheapest first. It skips a plan that costs more than reading the remaining statuses would. */
function all(given: (LookupPlan | undefined)[]): LookupPlan | undefined {
  const [first, ...others] = given.filter((plan) => plan !== undefined).sort((a, b) => a.cost - b.cost);
  const rows = (among?: number[]): number[] =>
    others.reduce(
      (left, plan) => (plan.cost >= left.length * BYTES_PER_STATUS ? left : intersection(left, plan.rows(left))),
      first?.rows(among) ?? [],
    );
  return first && { cost: first.cost, rows };
}

function any(given: (LookupPlan | undefined)[]): LookupPlan | undefined {
  const plans = given.filter((plan) => plan !== undefined);
  if (plans.length < given.length) return undefined;
  return {
    cost: plans.reduce((sum, { cost }) => sum + cost, 0),
    rows: (among) => union(plans.map((plan) => plan.rows(among))),
  };
}

function intersection(a: number[], b: number[]): number[] {
  let at = 0;
  return a.filter((row) => {
    while ((b[at] ?? Infinity) < row) at++;
    return b[at] === row;
  });
}

function union(given: number[][]): number[] {
  const lists = given.filter(({ length }) => length > 0);
  if (lists.length <= 1) return lists[0] ?? [];
  const marks = new Uint8Array(1 + lists.reduce((most, list) => Math.max(most, list.at(-1) ?? 0), 0));
  for (const list of lists) for (const row of list) marks[row] = 1;
  const rows: number[] = [];
  for (let row = marks.indexOf(1); row >= 0; row = marks.indexOf(1, row + 1)) rows.push(row);
  return rows;
}

function termsEqual(dictionary: Dictionary, term: string): number[] {
  // Search without the leading line break, which would match at every term and slow the search.
  const { text } = dictionary;
  let at = text.indexOf(`${term}\n`);
  while (at >= 0 && text[at - 1] !== '\n') at = text.indexOf(`${term}\n`, at + 1);
  return at < 0 ? [] : [termAround(dictionary, at)];
}

function termsWith(dictionary: Dictionary, part: string, most = Infinity): number[] {
  const { text, starts } = dictionary;
  const terms: number[] = [];
  for (let at = text.indexOf(part); at >= 0 && terms.length < most; ) {
    const term = termAround(dictionary, at);
    terms.push(term);
    at = text.indexOf(part, starts[term + 1]);
  }
  return terms;
}

function termAround({ starts }: Dictionary, at: number): number {
  let [low, high] = [0, starts.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if ((starts[middle] ?? 0) <= at) low = middle;
    else high = middle;
  }
  return low;
}
