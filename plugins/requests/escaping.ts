import { escapeHtml } from 'busybird';

/** Returns the function that escapes a template's values for a body of this content type. */
export function escapeFor(type: string): (text: string) => string {
  if (/json/i.test(type)) return (text) => JSON.stringify(text).slice(1, -1);
  if (/urlencoded/i.test(type)) return percentEncode;
  return /xml|html/i.test(type) ? escapeHtml : String;
}

export function percentEncode(text: string): string {
  return encodeURIComponent(text.toWellFormed());
}
