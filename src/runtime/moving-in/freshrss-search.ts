/** Translates the search queries with which FreshRSS marks entries as read. */
import { Untranslatable } from './old-reader.ts';
import { anyOf, matches, matchesTag } from './spelling.ts';

const TOKEN =
  /[!-]?\(|\)|[!-]?(?:#|[a-z]+:)?(?:"[^"]*"|'[^']*'|\/(?:\\.|[^\\/])+\/[im]*(?=[\s)]|$)|(?:\\[()]|[^\s()])+)/gi;
const VARIABLES: Record<string, string[]> = {
  '': ['text', 'content'],
  'intitle:': ['text'],
  'intext:': ['content'],
  'inurl:': ['link'],
  'author:': ['author'],
};
const OTHER_OPERATORS = /^(?:[cefls]|date|pubdate|mdate|userdate|labels?|search):$/;

/** Words side by side must all match, `OR` joins such runs, and `!` or `-` negates a word or a bracket. */
export function conditionOfSearch(query: string, folders: string[]): string {
  const tokens: string[] = query.match(TOKEN) ?? [];
  const readGroup = (isInner: boolean): string => {
    const runs: string[][] = [[]];
    let token = tokens.shift();
    for (; token !== undefined && token !== ')'; token = tokens.shift()) {
      if (/^or$/i.test(token)) runs.push([]);
      else if (token !== 'AND') runs.at(-1)?.push(readTerm(token));
    }
    if (isInner !== (token === ')') || runs.some((run) => run.length === 0))
      throw new Untranslatable('a bracket or a word is missing');
    const joined = (run: string[]): string =>
      run.map((term) => (run.length > 1 && term.includes(' || ') ? `(${term})` : term)).join(' && ');
    return anyOf(runs.map(joined));
  };
  const readTerm = (token: string): string => {
    const term = token.replace(/^[!-](?=.)/, '');
    const condition = term === '(' ? readGroup(true) : conditionOfTerm(term, folders);
    return term === token ? condition : `!(${condition})`;
  };
  return readGroup(false);
}

function conditionOfTerm(term: string, folders: string[]): string {
  const operator = /^(?:#|[a-z]+:)/i.exec(term)?.[0] ?? '';
  const value = term.slice(operator.length);
  if (operator === '#')
    return matchesTag(
      patternOf(value, (words) => `^${words.replaceAll('\\+', ' ')}$`),
      folders,
    );
  if (OTHER_OPERATORS.test(operator.toLowerCase())) throw new Untranslatable(`no condition stands for "${operator}"`);
  const variables = VARIABLES[operator];
  return variables ? matches(variables, patternOf(value)) : matches(['text', 'content'], patternOf(term));
}

function patternOf(value: string, shape = (words: string): string => words): string {
  const [, source, flags] = /^\/(.+)\/([im]*)$/.exec(value) ?? [];
  if (source) return flags ? `(?${flags})${source}` : source;
  const words = value.replace(/^(["'])(.*)\1$/, '$2').replace(/\\([()])/g, '$1');
  if (words === '') throw new Untranslatable('a word is missing');
  return `(?i)${shape(words.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'))}`;
}
