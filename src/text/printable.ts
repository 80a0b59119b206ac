import { stringifyJson } from '../status/json.ts';

/** Makes text from a feed safe for one line of a terminal: no escape sequences, line breaks or direction overrides. */
export function printable(text: string): string {
  return text.replace(/[\t\n\r\u2028\u2029]+/g, ' ').replace(/[\p{Cc}\u202A-\u202E\u2066-\u2069]/gu, '');
}

/** One line of JSON, in which the control characters that JSON allows are escaped too. */
export function printableJson(value: unknown): string {
  const spell = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return stringifyJson(value).replace(/[\p{Cc}\u2028-\u202E\u2066-\u2069]/gu, spell);
}
