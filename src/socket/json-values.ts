import type { Scheme } from './schemes.ts';

/** What may stand between values: white space, the record separator of RFC 7464, and a byte-order mark. */
const BETWEEN = ' \t\r\n\x1e\xef\xbb\xbf';

/** JSON values one after another. It only finds where one ends; whether that is valid JSON is for the parser to say. */
export const JSON_VALUES: Scheme = {
  wrap: (payload) => [payload, Buffer.from('\n')],
  cutter() {
    let at = 0;
    let depth = 0;
    let state: 'outside' | 'string' | 'escape' = 'outside';
    /** The last character that was not space. */
    let last = '';

    /** Whether the value ends before or after this character, if at all. */
    const step = (character: string): 'before' | 'after' | undefined => {
      // A string cannot hold a line break, so the value was cut short, and the next line may be sound.
      if (state !== 'outside' && character === '\n') return 'before';
      if (state === 'escape') state = 'string';
      else if (state === 'string') {
        if (character === '\\') state = 'escape';
        if (character === '"') state = 'outside';
        if (character === '"' && depth === 0) return 'after';
      } else if (BETWEEN.includes(character))
        return depth === 0 && (at === 0 || character < '\x80') ? 'before' : undefined;
      else {
        const opens = character === '{' || character === '[';
        // No value can start here, so the one before it was cut short.
        if (opens && at > 0 && (depth === 0 || !':,['.includes(last))) return 'before';
        last = character;
        if (opens) depth += 1;
        if (character === '"') state = 'string';
        if ((character === '}' || character === ']') && --depth <= 0) return 'after';
      }
      return undefined;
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
