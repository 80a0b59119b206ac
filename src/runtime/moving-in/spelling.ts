/** Spells the parts of other readers' rules as a config has them, and refuses those that would make it invalid. */
import { compilePattern } from '../../expression/pattern.ts';
import { messageOf } from '../../status/errors.ts';
import { Untranslatable } from './old-reader.ts';

export function checkedPattern(pattern: string): string {
  try {
    compilePattern(pattern);
    return pattern;
  } catch (error) {
    throw new Untranslatable(messageOf(error));
  }
}

/** A condition that is true if the pattern is found in one of these variables. */
export function matches(variables: string[], pattern: string): string {
  return anyOf(variables.map((variable) => `${variable}.matches(${quoted(checkedPattern(pattern))})`));
}

/** Here a feed's folders are tags of its entries. In the old reader they were not, so they must not match. */
export function matchesTag(pattern: string, folders: string[]): string {
  const test = matches(['tag'], pattern);
  const compiled = compilePattern(pattern);
  const exempt = [...new Set(folders)].filter((folder) => compiled.test(folder));
  return `tags.exists(tag, ${[...exempt.map((folder) => `tag != ${quoted(folder)}`), test].join(' && ')})`;
}

export function anyOf(conditions: string[]): string {
  return conditions.join(' || ');
}

function quoted(text: string): string {
  return text.includes('\\') && !/["\p{Cc}]|\\$/u.test(text) ? `r"${text}"` : JSON.stringify(text);
}

/**
 * Resolves with a function that returns a valid selector unchanged, and throws otherwise. The library is loaded lazily.
 */
export async function selectorChecker(): Promise<(selector: string) => string> {
  const { compile } = await import('css-select');
  return (selector) => {
    try {
      compile(selector);
      return selector;
    } catch (error) {
      throw new Untranslatable(`it is no CSS selector that can be used here: ${messageOf(error)}`);
    }
  };
}
