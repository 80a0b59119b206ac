import type { Main } from 'busybird';
import { type Status, stripTracking, type Template, variablesOf } from 'busybird';

/** What two statuses must share to be duplicates. An empty key matches nothing. */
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

/** Without letter case, width, spacing or punctuation. What tells 1.5 from 15, or C# from C, stays. */
export function plainText(text: string): string {
  const folded = text.normalize('NFKC').toLowerCase().replace(/['’]/g, '');
  return folded.replace(/(?:\s|(?!#)\p{P})+/gu, ' ').trim() || folded.trim();
}
