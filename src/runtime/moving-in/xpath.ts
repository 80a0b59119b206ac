/** Translates the XPath that walks down a page by names, attributes and positions into the selectors of `scrape`. */
import { Untranslatable } from './old-reader.ts';

const STRING = `"[^"]*"|'[^']*'`;
const STEP = new RegExp(
  String.raw`(\/{0,2})(?:(descendant|child)::)?([a-z][\w-]*|\*)((?:\[(?:${STRING}|[^\]["'])*\])*)(?=\/|$)`,
  'iy',
);
const PREDICATE = new RegExp(String.raw`\[((?:${STRING}|[^\]["'])*)\]`, 'g');
const AND = new RegExp(String.raw`(?:${STRING}|(?!\sand\s)[^"'])+(?:\sand\s|$)`, 'g');
const SPACE_OUTSIDE_STRINGS = new RegExp(String.raw`(${STRING})|\s+`, 'g');
const ENDING = /(?:^|\/)(?:(?:@|attribute::)([\w-]+)|text\(\))$/;
const HAS_CLASS =
  /^contains\(concat\((?:" "|' '),(?:normalize-space\(@class\)|@class),(?:" "|' ')\),["'] (\S+) ["']\)$/;
const ATTRIBUTE_TESTS: [RegExp, string][] = [
  [new RegExp(String.raw`^@([\w-]+)=(${STRING})$`), '='],
  [new RegExp(String.raw`^contains\(@([\w-]+),(${STRING})\)$`), '*='],
  [new RegExp(String.raw`^starts-with\(@([\w-]+),(${STRING})\)$`), '^='],
];

/** The selector for a path from the top of the page. */
export function itemsSelector(xpath: string): string {
  return selectorOf(xpath.trim(), false).replace(/^> /, '');
}

/** The `selector@attribute` for a path from an item. */
export function fieldSelector(xpath: string): string {
  const whole = xpath.trim().replace(/^(?:string|normalize-space)\((.*)\)$/s, '$1');
  if (whole.startsWith('/')) throw new Untranslatable('it starts at the top of the page, and not at the item');
  const attribute = ENDING.exec(whole)?.[1];
  const path = whole.replace(ENDING, '');
  const selector = path === '' || path === '.' ? '' : selectorOf(path, true).replace(/^>/, ':scope >');
  return attribute ? `${selector}@${attribute}` : selector;
}

/** Where only the first match is used, `takesFirst` lets a last step ask for it. */
function selectorOf(written: string, takesFirst: boolean): string {
  const path = written.replace(/^\.(?=\/)/, '');
  const parts: string[] = [];
  STEP.lastIndex = 0;
  do {
    const [, slashes, axis, name = '', predicates = ''] = STEP.exec(path) ?? fail();
    if (slashes !== '//' && axis !== 'descendant') parts.push('>');
    const tests = Array.from(predicates.matchAll(PREDICATE), ([, test = '']) => test.trim());
    if (takesFirst && axis === 'descendant' && STEP.lastIndex === path.length && tests.at(-1) === '1') tests.pop();
    // A position counts among siblings of one name only if no other test has come before it.
    const filters = tests.map((test, index) =>
      index === 0 && axis !== 'descendant' && /^(?:\d+|last\(\))$/.test(test) ? position(test, name) : filterOf(test),
    );
    parts.push(name.toLowerCase() + filters.join(''));
  } while (STEP.lastIndex < path.length);
  return parts.join(' ');
}

function position(test: string, name: string): string {
  const among = name === '*' ? 'child' : 'of-type';
  return test === 'last()' ? `:last-${among}` : `:nth-${among}(${test})`;
}

function filterOf(predicate: string): string {
  const tests = predicate.match(AND) ?? fail();
  return tests.map((test) => testOf(test.replace(/\sand\s$/, '').replace(SPACE_OUTSIDE_STRINGS, '$1'))).join('');
}

function testOf(test: string): string {
  const negated = /^not\((.*)\)$/.exec(test)?.[1];
  if (negated) return `:not(${testOf(negated)})`;
  if (/^@[\w-]+$/.test(test)) return `[${test.slice(1)}]`;
  const className = HAS_CLASS.exec(test)?.[1];
  if (className) return /^[a-z][\w-]*$/i.test(className) ? `.${className}` : `[class~=${JSON.stringify(className)}]`;
  for (const [form, operator] of ATTRIBUTE_TESTS) {
    const [, name, value] = form.exec(test) ?? [];
    if (value) return `[${name}${operator}${JSON.stringify(value.slice(1, -1))}]`;
  }
  return fail();
}

function fail(): never {
  throw new Untranslatable('this XPath cannot be put as a CSS selector; write a "scrape" input by hand');
}
