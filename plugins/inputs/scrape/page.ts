import { htmlToText, resolveLink } from 'busybird';
import { selectAll } from 'css-select';
import { DomHandler, DomUtils, Parser } from 'htmlparser2';

/** Parsing time grows with the square of the depth. */
const MAX_DEPTH = 1000;
export const MAX_ELEMENTS = 500_000;

export type DomNode = DomHandler['root']['children'][number];
export type DomElement = Extract<DomNode, { attribs: unknown }>;

export interface ParsedPage {
  html: string;
  root: DomNode;
  language: string | undefined;
  title: string;
  /** The URL against which the page's relative links are resolved. */
  base: string;
}

class BoundedHandler extends DomHandler {
  #elements = 0;

  override onopentag(name: string, attributes: Record<string, string>): void {
    if (this.tagStack.length > MAX_DEPTH)
      throw new Error(`the page is over the limit of ${MAX_DEPTH} levels of nesting`);
    if (++this.#elements > MAX_ELEMENTS) throw new Error(`the page is over the limit of ${MAX_ELEMENTS} elements`);
    super.onopentag(name, attributes);
  }
}

/** Parses the HTML of the page at `address`. */
export function readPage(html: string, address: string): ParsedPage {
  const handler = new BoundedHandler(undefined, { withStartIndices: true });
  new Parser(handler).end(html);
  const { root } = handler;
  const [title] = select('title:not(svg title)', root);
  const base = resolveLink(select('base[href]', root)[0]?.attribs.href, address) ?? address;
  const language = select('html[lang]', root)[0]?.attribs.lang;
  return { html, root, language, base, title: (title && textOf(title)) || new URL(address).hostname };
}

/** Returns the elements within a node that match the selector. */
export function select(selector: string, within: DomNode): DomElement[] {
  return selectAll<DomNode, DomElement>(selector, within);
}

export function innerHtmlOf(element: DomElement): string {
  return DomUtils.getInnerHTML(element, { encodeEntities: 'utf8' });
}

/** Returns all of an element's text on one line, including text that the page hides. */
export function textOf(element: DomElement): string {
  return htmlToText(innerHtmlOf(element));
}
