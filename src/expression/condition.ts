import type * as Cel from '@marcbachmann/cel-js';
import { parseDate } from '../status/date.ts';
import { messageOf } from '../status/errors.ts';
import { type FeedNames, feedOf } from '../status/feed.ts';
import { isRecord, LongInteger } from '../status/json.ts';
import type { Status } from '../status/status.ts';
import { lazyModule } from '../system/lazy.ts';
import { parseDuration } from '../text/units.ts';
import { unknown } from '../text/unknown.ts';
import { mixNumbers } from './arithmetic.ts';
import { type Lists, listsReadBy, listsVariable } from './lists.ts';
import { compileMentions } from './mentions.ts';
import { compilePattern } from './pattern.ts';
import { respell } from './respell.ts';
import { nodesIn, stringIn } from './syntax-tree.ts';
import { VARIABLES } from './variables.ts';

type Library = Pick<typeof Cel, 'Environment'> & { Duration: { fromMilliseconds(count: number): unknown } };

/** A compiled condition. It tests a status at the time `now`, looking up feed titles in `names`. */
export interface Evaluate {
  (status: Status, now: number, names?: FeedNames): boolean;
  /** The config's lists that the condition reads, if any. */
  lists: Lists | undefined;
}

const TYPES = {
  ...Object.fromEntries(
    ['text', 'content', 'link', 'author', 'source', 'feed', 'feed_url', 'id'].map((name) => [name, 'string']),
  ),
  level: 'int',
  tags: 'list<string>',
  age: 'google.protobuf.Duration',
  status: 'map<string, dyn>',
  lists: 'map<string, list<string>>',
};
/**
 * The library's `matches` uses a backtracking engine and cannot be overridden, so calls to it are renamed to this
 * linear-time function.
 */
const LINEAR_MATCHES = 'matches_';
const CACHE_SIZE = 2000;

const patternFor = cached(compilePattern);
const mentionsFor = cached((words) => compileMentions(words.split('\0')));
/**
 * Caches matchers for the config's lists by identity. A list can be long, so building a cache key from it for every
 * status would be slow.
 */
const mentionsOfList = new WeakMap<Set<string>, (text: string) => boolean>();
const library = lazyModule<Library>('@marcbachmann/cel-js/evaluator');
let environment: Cel.Environment | undefined;
/** The variables of the status being tested. One global is enough, because evaluation is synchronous. */
let current: Scope | undefined;

/** The variables of a condition. Each is computed only when the condition reads it. */
class Scope extends Map<string, unknown> {
  constructor(
    readonly status: Status,
    readonly now: number,
    readonly names: FeedNames | undefined,
  ) {
    super();
  }

  override get(name: string): unknown {
    if (!this.has(name)) this.set(name, this.#compute(name));
    return super.get(name);
  }

  #compute(name: string): unknown {
    if (name === 'status') return toCel(this.status);
    if (name !== 'age')
      return toCel(VARIABLES[name as keyof typeof VARIABLES](this.status, feedOf(this.status, this.names)));
    const age = this.now - (parseDate(this.status.created_at)?.time ?? this.now);
    return library().Duration.fromMilliseconds(age);
  }
}

/** Compiles a CEL condition. If the text is invalid, throws an error whose `offset` is the position of the mistake. */
export function compileCondition(text: string, allLists: Lists = {}): Evaluate {
  environment ??= createEnvironment();
  const program = parse(environment, text);
  const read = listsReadBy(nodesIn(program.ast), allLists);
  const lists = listsVariable(read);
  const evaluate = (status: Status, now: number, names?: FeedNames): boolean => {
    current = new Scope(status, now, names).set('lists', lists);
    let result: unknown;
    try {
      result = program(current);
    } catch (error) {
      throw new Error((error as Partial<Cel.EvaluationError>).summary ?? messageOf(error));
    }
    if (typeof result === 'boolean') return result;
    throw new Error('it gave neither true nor false');
  };
  return Object.assign(evaluate, { lists: lists.size > 0 ? read : undefined });
}

/** Returns the syntax nodes of a valid condition, without the rewrites that `prepare` makes. */
export function nodesOfCondition(text: string): Cel.ASTNode[] {
  environment ??= createEnvironment();
  return nodesIn(environment.parse(text).ast);
}

function parse(cel: Cel.Environment, text: string): Cel.ParseResult {
  try {
    const program = cel.parse(text);
    for (const node of nodesIn(program.ast)) prepare(node);
    const { error, type } = program.check();
    if (error) throw error;
    if (type !== 'bool' && type !== 'dyn')
      throw new Error(`a condition must be true or false, but this is of type ${type}`);
    return program;
  } catch (error) {
    const { range, offset } = error as Partial<Cel.ParseError> & { offset?: number };
    throw Object.assign(new Error(showSpelling(cel, text) ?? explain(cel, error)), { offset: offset ?? range?.start });
  }
}

function showSpelling(cel: Cel.Environment, text: string): string | undefined {
  const respelt = respell(text, (code) => {
    try {
      return Boolean(cel.parse(code));
    } catch {
      return false;
    }
  });
  if (respelt === undefined) return undefined;
  const quotes = /^["'[!]/.test(respelt) ? ', in quotes for YAML,' : '';
  return `a condition is CEL, so write this${quotes} as: ${respelt}`;
}

function explain(cel: Cel.Environment, error: unknown): string {
  const message = ((error as Partial<Cel.ParseError>).summary ?? messageOf(error)).replace(LINEAR_MATCHES, 'matches');
  const variable = /^Unknown variable: (\w+)/.exec(message)?.[1];
  if (variable) return unknown('variable', variable, Object.keys(TYPES));
  const called = /no matching overload for '(?:[\w<>, .]+\.)?(\w+)\(/.exec(message)?.[1];
  const functions = new Set(cel.getDefinitions().functions.map(({ name }) => name));
  functions.delete(LINEAR_MATCHES);
  if (called && !functions.has(called)) return unknown('function', called, [...functions]);
  const hint = message.startsWith('Invalid escape') ? String.raw`; write a pattern as r"\d+"` : '';
  return message + hint;
}

/** Renames `matches`, checks the literal patterns, and lets `duration` take days as the config does. */
function prepare(node: Cel.ASTNode): void {
  if (node.op !== 'call' && node.op !== 'rcall') return;

  const last = (node.op === 'call' ? node.args[1] : node.args[2]).at(-1);
  const literal = stringIn(last);
  try {
    if (node.args[0] === 'matches') {
      node.args[0] = LINEAR_MATCHES;
      if (literal !== undefined) patternFor(literal);
    } else if (node.args[0] === 'duration' && last && literal !== undefined) {
      const sign = literal.startsWith('-') ? '-' : '';
      Object.assign(last, { args: `${sign}${parseDuration(literal.slice(sign.length))}ms` });
    }
  } catch (error) {
    throw Object.assign(error as Error, { offset: last?.start });
  }
}

function createEnvironment(): Cel.Environment {
  const cel = new (library().Environment)({ homogeneousAggregateLiterals: false, enableOptionalTypes: true });
  for (const [name, type] of Object.entries(TYPES)) cel.registerVariable(name, type);
  mixNumbers(cel);
  const matches = (text: string, pattern: string): boolean => patternFor(pattern).test(text);
  const mentions = (words: string | string[] | Set<string>): boolean => {
    const isIn = finderOf(words);
    return isIn(current?.get('text') as string) || isIn(current?.get('content') as string);
  };
  return cel
    .registerFunction(`string.${LINEAR_MATCHES}(string): bool`, matches)
    .registerFunction(`${LINEAR_MATCHES}(string, string): bool`, matches)
    .registerFunction('mentions(list<string>): bool', mentions)
    .registerFunction('mentions(string): bool', mentions);
}

function finderOf(words: string | string[] | Set<string>): (text: string) => boolean {
  if (!(words instanceof Set)) return mentionsFor(typeof words === 'string' ? words : words.join('\0'));
  const finder = mentionsOfList.get(words) ?? compileMentions([...words]);
  mentionsOfList.set(words, finder);
  return finder;
}

/**
 * Converts a JSON value for CEL. Integers become bigints, because CEL distinguishes them from doubles. Objects become
 * Maps, because CEL would mistake a field named `constructor` for the object's class.
 */
function toCel(value: unknown): unknown {
  if (value instanceof LongInteger) return BigInt(value.digits);
  if (typeof value === 'number' && Number.isInteger(value)) return BigInt(value);
  if (Array.isArray(value)) return value.map(toCel);
  return isRecord(value) ? new Map(Object.entries(value).map(([key, item]) => [key, toCel(item)])) : value;
}

/** Memoises `make`. The cache is bounded, because a key such as a pattern may come from a status. */
function cached<T>(make: (key: string) => T): (key: string) => T {
  const cache = new Map<string, T>();
  return (key) => {
    const known = cache.get(key);
    if (known) return known;
    if (cache.size >= CACHE_SIZE) cache.clear();
    const value = make(key);
    cache.set(key, value);
    return value;
  };
}
