import { JsonScanner } from '../status/json-scanner.ts';
import type { Scheme } from './schemes.ts';

/** What may stand between values: white space, the record separator of RFC 7464, and a byte-order mark. */
const BETWEEN = ' \t\r\n\x1e\xef\xbb\xbf';

/** JSON values one after another. It only finds where one ends; whether that is valid JSON is for the parser to say. */
export const JSON_VALUES: Scheme = {
  wrap: (payload) => [payload, Buffer.from('\n')],
  cutter() {
    let at = 0;
    const scanner = new JsonScanner();
    /** The last character that was not space. */
    let last = '';

    /** Whether the value ends before or after this character, if at all. */
    const step = (character: string): 'before' | 'after' | undefined => {
      const { depth, isInString } = scanner;
      // A string cannot hold a line break, so the value was cut short, and the next line may be sound.
      if (isInString && character === '\n') return 'before';
      if (!isInString && BETWEEN.includes(character))
        return depth === 0 && (at === 0 || character < '\x80') ? 'before' : undefined;
      const part = scanner.read(character.charCodeAt(0));
      // No value can start here, so the one before it was cut short.
      if (part === 'open' && at > 0 && (depth === 0 || !':,['.includes(last))) return 'before';
      last = character;
      const closes = part === 'close' || (isInString && !scanner.isInString);
      return closes && scanner.depth === 0 ? 'after' : undefined;
    };

    return (bytes) => {
      for (; at < bytes.length; at++) {
        const ending = step(String.fromCharCode(bytes[at] ?? 0));
        const end = ending === 'after' ? at + 1 : at;
        if (ending) return { start: 0, end, next: Math.max(end, 1) };
      }
      return undefined;
    };
  },
};
