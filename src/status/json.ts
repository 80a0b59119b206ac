import { randomUUID } from 'node:crypto';

/**
 * A random prefix that marks a long integer's digits while they pass through the built-in JSON functions as a string.
 */
const MARK = randomUUID();
const MARKED = new RegExp(`"${MARK}(-?\\d+)"`, 'g');
/** An integer with fewer digits than this always fits in a double. */
const LONG_DIGITS = 16;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** How many long integers the running `stringifyJson` has met; undefined outside it. */
let marked: number | undefined;

/** A JSON integer that a double would round, such as a 64-bit id. To other code it looks like its digits. */
export class LongInteger {
  constructor(readonly digits: string) {}

  toString(): string {
    return this.digits;
  }

  toJSON(): string {
    if (marked === undefined) return this.digits;
    marked += 1;
    return MARK + this.digits;
  }
}

/** `JSON.parse`, except that an integer too long for a double keeps its digits for `stringifyJson` and `String`. */
export function parseJson(text: string): unknown {
  const value: unknown = JSON.parse(text);
  if (!mayHoldLongInteger(text)) return value;
  const quoted = text.replace(STRING_OR_NUMBER, (token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${MARK}${token}"` : token,
  );
  if (quoted.length === text.length) return value;
  return JSON.parse(quoted, (_, item: unknown) =>
    typeof item === 'string' && item.startsWith(MARK) ? new LongInteger(item.slice(MARK.length)) : item,
  );
}

/**
 * Whether the text has a run of LONG_DIGITS digits. Each window is checked from its end, so that in most text only one
 * character in sixteen is read.
 */
function mayHoldLongInteger(text: string): boolean {
  for (let start = 0; start + LONG_DIGITS <= text.length; ) {
    let at = start + LONG_DIGITS - 1;
    while (at >= start && isDigit(text.charCodeAt(at))) at -= 1;
    if (at < start) return true;
    start = at + 1;
  }
  return false;
}

function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

/** `JSON.stringify`, except that the long integers from `parseJson` are written as numbers again. */
export function stringifyJson(value: unknown): string {
  marked = 0;
  try {
    const text = JSON.stringify(value);
    return marked > 0 ? text.replace(MARKED, '$1') : text;
  } finally {
    marked = undefined;
  }
}

/** Whether a value is what JSON calls an object. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof LongInteger);
}
