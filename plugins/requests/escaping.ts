import { escapeHtml } from 'busybird';

/** How a template's values are kept as text in a body of this content type. */
export function escapeFor(type: string): (text: string) => string {
  if (/json/i.test(type)) return (text) => JSON.stringify(text).slice(1, -1);
  if (/urlencoded/i.test(type)) return percentEncode;
  return /xml|html/i.test(type) ? escapeHtml : String;
}

export function percentEncode(text: string): string {
  return encodeURIComponent(text.toWellFormed());
}
