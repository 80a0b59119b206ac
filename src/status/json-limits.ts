import { BadInputError } from './errors.ts';
import { parseJson } from './json.ts';
import { JsonScanner } from './json-scanner.ts';

/** The maximum number of JSON values in one status. */
export const MAX_VALUES = 1_000_000;
/**
 * The maximum number of lists and objects in one document. Two bytes of JSON can create an object of sixty bytes, so a
 * limit on the document's size does not bound the memory.
 */
const MAX_CONTAINERS = 2_000_000;

/** Throws a `BadInputError` once a scanner has seen more than `limit` lists and objects. */
export function checkContainers({ containers }: JsonScanner, limit = MAX_CONTAINERS): void {
  if (containers > limit) throw new BadInputError(`the JSON has more lists and objects than the limit of ${limit}`);
}

/**
 * `parseJson` for untrusted text. It first counts the lists and objects, and throws a `BadInputError` past 2,000,000.
 */
export function parseBoundedJson(text: string): unknown {
  if (text.length > MAX_CONTAINERS) {
    const scanner = new JsonScanner();
    for (let at = 0; at < text.length; at++) if (scanner.read(text.charCodeAt(at)) === 'open') checkContainers(scanner);
  }
  return parseJson(text);
}
