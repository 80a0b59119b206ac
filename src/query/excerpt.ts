import type { Status } from '../status/status.ts';
import { fold } from '../text/fold.ts';
import { htmlToText } from '../text/html.ts';
import type { Query } from './query.ts';

const BEFORE = 40;
const AFTER = 80;

/**
 * Returns the words around the first match in a status's content, or else in its text if that is too long to show
 * whole.
 */
export function excerptOf({ text, content_html }: Status, { needles }: Query): string | undefined {
  const content = typeof content_html === 'string' ? htmlToText(content_html) : '';
  const isLong = typeof text === 'string' && text.length > BEFORE + AFTER;
  return around(content, needles) ?? (isLong ? around(text, needles) : undefined);
}

function around(text: string, needles: string[]): string | undefined {
  const folded = fold(text);
  const hits = needles.map((needle) => folded.indexOf(needle)).filter((at) => at >= 0);
  if (hits.length === 0) return undefined;
  const at = unfoldedIndex(text, Math.min(...hits));
  const [start, end] = [Math.max(at - BEFORE, 0), at + AFTER];
  const head = start > 0 ? `…${text.slice(start, at).replace(/^\S{0,15}\s|^[\udc00-\udfff]/, '')}` : text.slice(0, at);
  const tail =
    end < text.length ? `${text.slice(at, end).replace(/\s\S{0,15}$|[\ud800-\udbff]$/, '')}…` : text.slice(at);
  return head + tail;
}

/**
 * Converts an index in the folded text to an index in the original. Folding changes lengths, so it uses binary search.
 */
function unfoldedIndex(text: string, index: number): number {
  let [low, high] = [0, text.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (fold(text.slice(0, middle)).length < index) low = middle + 1;
    else high = middle;
  }
  return low;
}
