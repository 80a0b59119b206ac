import { messageOf, resolveLink, resolveLinksInHtml } from 'busybird';
import { compile } from 'css-select';
import { type DomElement, select } from './page.ts';
import type { PageView } from './view.ts';

/** Gives a field's value for one item. */
export type Extractor = (item: DomElement, base: string, view: PageView) => unknown;

const LINK_ATTRIBUTES = new Set(['href', 'src', 'poster']);

/** The extractors for the fields that the config does not define. */
const DEFAULT_FIELDS: Record<string, Extractor> = {
  text: (item, _, view) =>
    firstOf([...select('h1, h2, h3, h4, h5, h6', item), ...select('a[href]', item), item], view, view.textOf),
  link: linkIn,
  created_at: (item) => select('time[datetime]', item)[0]?.attribs.datetime,
};

/** Throws an error that names the `option` if the selector is not valid. */
export function checkSelector(selector: string, option: string): void {
  try {
    compile(selector);
  } catch (error) {
    throw new Error(`"${option}" is not a CSS selector: ${messageOf(error)}`);
  }
}

/** Compiles the `fields` option. Throws an error that names the field if a selector is not valid. */
export function extractorsFor(fields: Record<string, string>): Record<string, Extractor> {
  const given = Object.entries(fields).map(([name, written]) => [name, compileField(name, written)]);
  return { ...DEFAULT_FIELDS, ...Object.fromEntries(given) };
}

/** Compiles `selector`, `selector@attribute` or `@attribute`. */
function compileField(name: string, written: string): Extractor {
  const [, selector = '', attribute] = /^(.*?)\s*(?:@([\w:.-]+))?$/s.exec(written.trim()) ?? [];
  if (selector) checkSelector(selector, `fields.${name}`);
  return (item, base, view) => {
    const matches = selector ? view.select(selector, item) : [item];
    const read = (element: DomElement): string | undefined =>
      readField(element, name, attribute?.toLowerCase(), base, view);
    if (name === 'tags') return matches.length > 0 ? matches.map(read) : undefined;
    // A link or an attribute may be the item's identity, so the first match is used even if it is hidden. Otherwise
    // hiding an element would make the item look new.
    return attribute || isLinkField(name) ? matches.map(read).find(Boolean) : firstOf(matches, view, read);
  };
}

/** Returns the first non-empty value of the elements. Hidden elements are used only if none is visible. */
function firstOf(
  elements: DomElement[],
  view: PageView,
  read: (element: DomElement) => string | undefined,
): string | undefined {
  const shown = elements.filter(view.isShown);
  for (const element of shown.length > 0 ? shown : elements) {
    const value = read(element);
    if (value) return value;
  }
  return undefined;
}

function isLinkField(name: string): boolean {
  return name === 'link' || name === 'busybird.status_permalink';
}

function readField(
  element: DomElement,
  name: string,
  attribute: string | undefined,
  base: string,
  view: PageView,
): string | undefined {
  const isLink = isLinkField(name);
  if (attribute) {
    const value = element.attribs[attribute]?.trim();
    return isLink || LINK_ATTRIBUTES.has(attribute) ? resolveLink(value, base) : value;
  }
  if (isLink) return linkIn(element, base);
  if (name === 'content' || name === 'content_html') return resolveLinksInHtml(view.htmlOf(element).trim(), base);
  return (name === 'created_at' && element.attribs.datetime) || view.textOf(element);
}

/** A bare `#` marks a button, not a link. */
function linkIn(element: DomElement, base: string): string | undefined {
  return [element, ...select('a[href]', element)]
    .map(({ attribs: { href } }) => (href === '#' ? undefined : resolveLink(href, base)))
    .find(Boolean);
}
