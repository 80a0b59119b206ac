import type * as Re2 from 're2js';
import { messageOf } from '../status/errors.ts';
import { lazyModule } from '../system/lazy.ts';

/** A regular expression in RE2 syntax, which takes linear time: what an option with `format: 'pattern'` becomes. */
export interface Pattern {
  /** Whether the pattern matches anywhere in the text. */
  test(text: string): boolean;
  /** Replaces every match. `$1` and `$<name>` stand for groups. */
  replace(text: string, replacement: string): string;
}

/**
 * Matches a pattern that is only literal words or alternatives of them. Such a pattern cannot cause runaway
 * backtracking, so it is tested with the built-in RegExp, which is many times faster than RE2.
 */
const PLAIN_WORDS = /^(\(\?i\))?([\w ,:;'"#@%&=<>/!-]+(?:\|[\w ,:;'"#@%&=<>/!-]+)*)$/;

const library = lazyModule<typeof Re2>('re2js');

export function compilePattern(source: string): Pattern {
  let compiled: Re2.RE2JS;
  try {
    compiled = library().RE2JS.compile(source);
  } catch (error) {
    const hint = /\(\?<?[=!]|\\[1-9]/.test(source) ? '; RE2 has no lookaround and no backreferences' : '';
    throw new Error(`bad pattern: ${messageOf(error).replace('error parsing regexp: ', '')}${hint}`);
  }
  const [, ignoreCase, words] = PLAIN_WORDS.exec(source) ?? [];
  const tester = words === undefined ? compiled : new RegExp(words, ignoreCase ? 'iu' : 'u');
  return {
    test: (text) => tester.test(text),
    replace: (text, replacement) => compiled.matcher(text).replaceAll(replacement),
  };
}
