import { BadInputError, messageOf } from '../status/errors.ts';
import { parseJson } from '../status/json.ts';
import { checkContainers } from '../status/json-limits.ts';
import { JsonScanner } from '../status/json-scanner.ts';
import { mendC1Controls } from '../text/charset.ts';
import { checkLimit, MAX_DEPTH } from './limits.ts';

/** The nesting depth of a feed's items: each is an object in a list in the top-level object. */
const ITEM_DEPTH = 2;
const BACKSLASH_OR_C1_ESCAPE = /\\\\|\\u00([89][\da-fA-F])/g;

/**
 * Parses a JSON document leniently, ignoring trailing text and allowing raw line breaks in strings. A truncated
 * document is ended after the last complete object in a top-level list.
 */
export function readJson(text: string): { value: unknown; isCutOff: boolean } {
  const { json, isCutOff } = completePartOf(text);
  try {
    // biome-ignore lint/suspicious/noControlCharactersInRegex: JSON forbids them in strings
    return { value: parseJson(withoutC1Controls(json).replace(/[\x00-\x1f]/g, ' ')), isCutOff };
  } catch (error) {
    throw new BadInputError(`expected a feed, but got broken JSON: ${messageOf(error)}`);
  }
}

function withoutC1Controls(json: string): string {
  const unescaped = json.replace(BACKSLASH_OR_C1_ESCAPE, (whole: string, code?: string) =>
    code ? String.fromCharCode(Number.parseInt(code, 16)) : whole,
  );
  return mendC1Controls(unescaped);
}

function completePartOf(text: string): { json: string; isCutOff: boolean } {
  const scanner = new JsonScanner();
  const closers: string[] = [];
  let safeEnd = 0;
  let safeClosers = '';
  for (let index = 0; index < text.length; index += 1) {
    const part = scanner.read(text.charCodeAt(index));
    if (part === 'open') {
      checkLimit(closers.push(text[index] === '{' ? '}' : ']'), MAX_DEPTH, 'levels of nesting');
      checkContainers(scanner);
    } else if (part === 'close') {
      closers.pop();
      if (closers.length === 0) return { json: text.slice(0, index + 1), isCutOff: false };
      if (closers.length > ITEM_DEPTH) continue;
      safeEnd = index + 1;
      safeClosers = closers.toReversed().join('');
    }
  }
  if (safeEnd === 0) throw new BadInputError('expected a feed, but got JSON that is cut off');
  return { json: text.slice(0, safeEnd) + safeClosers, isCutOff: true };
}
