import type { Main } from 'busybird';
import { type Status, stripTracking, type Template, variablesOf } from 'busybird';

/** Makes the function that gives a status's key. Statuses with the same key are duplicates, unless the key is empty. */
export function keyMaker(by: Template, main: Main): (status: Status) => string {
  if (by.text === 'link') return (status) => plainLink(variablesOf(status).link);
  if (by.text === 'text') return (status) => plainText(variablesOf(status).text);
  if (/\{[{%]/.test(by.text)) return (status) => by.render(variablesOf(status, undefined, main)).trim();
  throw new Error(`"by" must be link, text or a template such as "{{ ${by.text} }}"`);
}

function plainLink(link: string): string {
  const url = URL.parse(stripTracking(link));
  if (!url?.host) return link.trim();
  url.searchParams.sort();
  const path = url.pathname.replace(/%[\da-f]{2}/gi, (code) => code.toUpperCase()).replace(/\/$/, '');
  return url.host.replace(/^www\./, '') + path + url.search;
}

/** Normalises letter case, character width, spacing and punctuation, but keeps 1.5 distinct from 15, and C# from C. */
export function plainText(text: string): string {
  const folded = text.normalize('NFKC').toLowerCase().replace(/['’]/g, '');
  return folded.replace(/(?:\s|(?!#)\p{P})+/gu, ' ').trim() || folded.trim();
}
