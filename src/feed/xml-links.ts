import { resolveLink } from '../text/links.ts';
import type { XmlFields } from './fields.ts';
import { asBase } from './limits.ts';
import type { XmlElement } from './xml.ts';
import { textOf } from './xml-text.ts';

/** Resolves the links of one document. */
export class Links {
  readonly #bases = new Map<XmlElement, string | undefined>();

  /** `xml:base` is resolved against `documentUrl`. `siteUrl` is the base for links that have no `xml:base`. */
  constructor(
    readonly documentUrl: string | undefined,
    readonly siteUrl?: string,
  ) {}

  /** The `xml:base` in force at an element. */
  xmlBaseOf(element: XmlElement | undefined): string | undefined {
    if (!element) return undefined;
    const own = element.attributes.get('xml:base');
    if (!own) return this.xmlBaseOf(element.parent);
    if (!this.#bases.has(element)) {
      const outer = this.xmlBaseOf(element.parent);
      this.#bases.set(element, asBase(resolveLink(own, outer ?? this.documentUrl ?? this.siteUrl)) ?? outer);
    }
    return this.#bases.get(element);
  }

  /** The link in an attribute of an element, or else in its text. */
  of(element: XmlElement, attribute = 'href'): string | undefined {
    const link = element.attributes.get(attribute) ?? textOf(element);
    return resolveLink(link, this.xmlBaseOf(element) ?? this.siteUrl ?? this.documentUrl);
  }

  /**
   * Returns the URL of an entry's comments page. Some feeds put the number of comments in `comments`, and a `replies`
   * link without an HTML type leads to a feed, so both are ignored.
   */
  commentsOf(fields: XmlFields): string | undefined {
    const isPageOfReplies = (link: XmlElement): boolean =>
      relationOf(link) === 'replies' && Boolean(link.attributes.get('type')?.includes('html'));
    return (
      fields.first(['comments'], (element) => (textOf(element).includes('/') ? this.of(element) : undefined)) ??
      fields.first(['link', 'atom:link'], (link) => (isPageOfReplies(link) ? this.of(link) : undefined))
    );
  }

  /** The web page of a channel or an entry. */
  pageOf(fields: XmlFields): string | undefined {
    const alternate = (link: XmlElement): string | undefined =>
      relationOf(link) === 'alternate' ? this.of(link) : undefined;
    const names = ['link', 'atom:link'];
    return (
      fields.first(names, (link) => (mayBeHtmlPage(link) ? alternate(link) : undefined)) ??
      fields.first(names, alternate)
    );
  }
}

/** Returns a link's `rel`, such as `alternate` (the default), `enclosure` or `self`. */
export function relationOf(link: XmlElement): string {
  const relation = link.attributes.get('rel')?.trim().toLowerCase() || 'alternate';
  return relation.replace('http://www.iana.org/assignments/relation/', '');
}

function mayBeHtmlPage(link: XmlElement): boolean {
  return link.attributes.get('type')?.includes('html') ?? true;
}
