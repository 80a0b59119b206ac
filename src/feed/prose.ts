import { escapeHtml, htmlToText } from '../text/html.ts';
import { decodeReferences } from '../text/references.ts';
import { collapseSpace } from '../text/space.ts';
import { localNameOf } from './namespaces.ts';
import type { XmlElement } from './xml.ts';
import { markupOf, textOf } from './xml-text.ts';

/** The kind of content in an element. RSS does not declare it, and publishers use both plain text and HTML. */
type ContentKind = 'text' | 'html' | 'xhtml' | 'unknown' | 'binary';

/**
 * Matches clear evidence of HTML: a closing tag, a line break or an image. It does not match `List<String>` or `a < b`.
 */
const EVIDENT_HTML =
  /<\/(?:[abipqsu]|abbr|big|cite|code|del|div|em|font|h\d|ins|kbd|li|mark|small|span|strike|strong|su[bp]|tt)>|<br\s*\/|\S<br>|<img\s[^<>]*src/i;

/** Matches anything that looks like an HTML tag. It does not match `<me@example.org>` or `List<String>`. */
const ANY_MARKUP =
  /<(?:\/[a-z]|[!?]|[a-z][\w:-]*(?:\s+[\w:-]+=[^<>]*>|\s[\w\s:-]*=\s*["']|\s*\/>)|(?:[abipsu]|blockquote|br|center|code|d[dlt]|div|em|h[1-6r]|li|[ou]l|pre|script|section|span|strong|style|t[dhr]|table)\s*>)/i;

/** Matches a `<` before a letter when the text after it is mathematics or prose and not a tag: `$k<n$`, `i<n, so`. */
const LESS_THAN = /<(?=[a-z][\w:-]*(?:\s[\w\s:-]*)?(?:[$\\,(){}+^|]|\.\s|<\/))/gi;

/** Reads a title or a name as one line of plain text. */
export function lineOf(element: XmlElement, isAtom: boolean): string {
  const kind = kindOf(element, isAtom);
  const body = bodyOf(element, kind);
  if (kind === 'html' || kind === 'xhtml') return htmlToText(body);
  if (kind === 'text') return collapseSpace(body);
  // Decoding a second time repairs titles that were escaped twice.
  return EVIDENT_HTML.test(body) ? htmlToText(body) : collapseSpace(decodeReferences(body));
}

/** Reads a description or content as HTML. */
export function htmlOf(element: XmlElement, isAtom: boolean): string {
  const kind = kindOf(element, isAtom);
  const body = bodyOf(element, kind);
  const forgotType = kind === 'text' && !element.attributes.has('type') && EVIDENT_HTML.test(body);
  return kind === 'text' && !forgotType ? textToHtml(body) : body;
}

/**
 * Escapes the less-than signs in `html` that do not start a tag. If the feed does not declare the content's kind and it
 * has no markup, it is treated as plain text, and its line breaks become `<br>`.
 */
export function preservePlainText(element: XmlElement, isAtom: boolean, html: string): string {
  if (kindOf(element, isAtom) !== 'unknown' || ANY_MARKUP.test(html)) return html.replace(LESS_THAN, '&lt;');
  // Character references are left alone, because publishers who write no tags still write `&amp;` and `&#8217;`.
  return html.replace(/<(?=[a-z])/gi, '&lt;').replace(/\r\n?|\n/g, '<br>');
}

/** HTML that shows a plain text, with its line breaks. */
export function textToHtml(text: string): string {
  return escapeHtml(text).replace(/\r?\n/g, '<br>');
}

function kindOf({ attributes, children }: XmlElement, isAtom: boolean): ContentKind {
  const type = attributes.get('type')?.toLowerCase();
  if (!type) return isAtom && children.length === 0 ? 'text' : 'unknown';
  if (type.includes('xhtml')) return attributes.get('mode') === 'escaped' ? 'html' : 'xhtml';
  if (type.includes('html')) return 'html';
  if (/^\s*(?:text|plain)/.test(type)) return 'text';
  return type.includes('/') ? 'binary' : 'unknown';
}

function bodyOf(element: XmlElement, kind: ContentKind): string {
  if (kind === 'binary') return '';
  if (element.attributes.get('mode') === 'base64') return Buffer.from(textOf(element), 'base64').toString().trim();
  if (kind === 'text' || element.children.length === 0) return textOf(element);
  return kind === 'xhtml' ? markupOf(unwrap(element), escapeHtml) : markupOf(element, (cdata) => cdata);
}

/** Removes the `div` that wraps XHTML content, which is not part of the content (RFC 4287, 3.1.1.3). */
function unwrap(element: XmlElement): XmlElement {
  const [only, other] = element.children;
  const isWrapper = only && !other && localNameOf(only) === 'div' && /^<.*>$/s.test(element.source.trim());
  return isWrapper ? only : element;
}
