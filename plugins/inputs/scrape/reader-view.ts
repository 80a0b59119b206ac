import { htmlToText, withoutHidden } from 'busybird';
import { DomUtils } from 'htmlparser2';
import { selectorFor } from './browser-tree.ts';
import { type DomElement, innerHtmlOf, type ParsedPage, select } from './page.ts';
import type { PageView } from './view.ts';

const MARK = 'data-busybird-at';
const MARKS = new RegExp(`${MARK}="(\\d+)"`, 'g');
/**
 * Matches a number that is followed by digits in a tag of their own, as in `19<sup>99</sup>`. It captures the number,
 * the tag's name and attributes, and the digits.
 */
const SET_OFF_DIGITS = /(\d[\d.,]{0,20})(?:<\/\w+>){0,3}<(\w[^<>]{0,300})>(?:<\w[^<>]{0,300}>)?(\d+)(?=\s*<)/g;
const RAISED = /^sup\b|vertical-align:\s*(?:super|top|text-top)/i;
const CENTS = /^(?:sub|small)\b|class="[^"]*(?:cents?\b|fraction|decimal|\bsup)/i;
const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

/** Returns a view of the page as a reader sees it in a browser, without hidden elements. */
export function readerViewOf(page: ParsedPage): PageView {
  const hidden = hiddenIn(page);
  const isShown = ({ startIndex }: DomElement): boolean => !hidden.has(startIndex);
  const htmlOf = (element: DomElement): string => {
    // An element that is hidden as a whole, such as a closed tab, was selected on purpose.
    if (hidden.size === 0 || !isShown(element)) return withoutHidden(innerHtmlOf(element));
    const copy = element.cloneNode(true);
    for (const part of select('*', copy)) if (!isShown(part)) DomUtils.removeElement(part);
    return withoutHidden(innerHtmlOf(copy));
  };
  const textOf = (element: DomElement): string => htmlToText(withDigitsApart(htmlOf(element)));
  return { select: selectorFor(page), isShown, htmlOf, textOf };
}

/**
 * Returns the start offsets of the page's hidden elements. Every tag is marked with its offset, and the marks that
 * `withoutHidden` removes are those of the hidden elements.
 */
function hiddenIn({ html, root }: ParsedPage): Set<number | null> {
  const hidden = new Set<number | null>();
  let marked = '';
  let position = 0;
  for (const { name, startIndex } of select('*:not(html, body, svg, svg *)', root)) {
    if (startIndex === null) continue;
    const end = startIndex + 1 + name.length;
    if (html.slice(startIndex + 1, end).toLowerCase() !== name) continue;
    marked += `${html.slice(position, end)} ${MARK}="${startIndex}"`;
    position = end;
    hidden.add(startIndex);
  }
  for (const [, start] of withoutHidden(marked + html.slice(position)).matchAll(MARKS)) hidden.delete(Number(start));
  return hidden;
}

/**
 * Keeps superscript digits from merging with the number before them. Cents are put after a decimal separator, and other
 * digits become Unicode superscripts.
 */
function withDigitsApart(html: string): string {
  const hasCurrency = /\p{Sc}|\b(?:USD|EUR|GBP|CHF|kr|zł|Kč)(?!\w)/u.test(html);
  return html.replace(SET_OFF_DIGITS, (all, amount: string, tag: string, digits: string) => {
    if (!/\d$/.test(amount)) return all;
    const markup = all.slice(0, -digits.length);
    if (digits.length === 2 && (CENTS.test(tag) || (hasCurrency && RAISED.test(tag))))
      return `${markup}${amount.includes('.') ? ',' : '.'}${digits}`;
    return RAISED.test(tag) ? markup + digits.replace(/\d/g, (digit) => SUPERSCRIPTS.charAt(Number(digit))) : all;
  });
}
