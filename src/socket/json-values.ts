import { JsonScanner } from '../status/json-scanner.ts';
import type { Scheme } from './schemes.ts';

/** The bytes allowed between values: white space, the record separator of RFC 7464, and a byte-order mark. */
const BETWEEN = ' \t\r\n\x1e\xef\xbb\xbf';

/**
 * The framing for concatenated JSON values. It only finds where each value ends, and does not check that it is valid.
 */
export const JSON_VALUES: Scheme = {
  wrap: (payload) => [payload, Buffer.from('\n')],
  frameFinder() {
    let at = 0;
    const scanner = new JsonScanner();
    /** The last character that was not space. */
    let last = '';

    /**
     * Reads one character, and returns whether the value ends before or after it, or undefined if the value continues.
     */
    const step = (character: string): 'before' | 'after' | undefined => {
      const { depth, isInString } = scanner;
      // A string cannot contain a line break, so this value was truncated. The next line may still be valid.
      if (isInString && character === '\n') return 'before';
      if (!isInString && BETWEEN.includes(character))
        return depth === 0 && (at === 0 || character < '\x80') ? 'before' : undefined;
      const part = scanner.read(character.charCodeAt(0));
      // A nested value cannot start here, so the previous value was truncated and this bracket starts a new frame.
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
