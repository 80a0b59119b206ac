import { BadInputError } from './errors.ts';
import { parseJson } from './json.ts';
import { JsonScanner } from './json-scanner.ts';

/** In one status. */
export const MAX_VALUES = 1_000_000;
/** In one document. Two bytes of JSON can make an object of sixty, so a limit on bytes does not bound the memory. */
const MAX_CONTAINERS = 2_000_000;

/** Refuses the JSON that a scanner is reading once it has too many lists and objects. */
export function checkContainers({ containers }: JsonScanner, limit = MAX_CONTAINERS): void {
  if (containers > limit) throw new BadInputError(`the JSON has more lists and objects than the limit of ${limit}`);
}

/** `parseJson` for text from outside. It counts first, and throws a `BadInputError` past 2,000,000 lists and objects. */
export function parseBoundedJson(text: string): unknown {
  if (text.length > MAX_CONTAINERS) {
    const scanner = new JsonScanner();
    for (let at = 0; at < text.length; at++) if (scanner.read(text.charCodeAt(at)) === 'open') checkContainers(scanner);
  }
  return parseJson(text);
}
