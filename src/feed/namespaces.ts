import type { XmlElement } from './xml.ts';

const MAX_URI_LENGTH = 100;
const FOREIGN = '?';

/** The usual prefix for each namespace URI. URIs are matched loosely, because feeds often copy them with mistakes. */
const PREFIXES: [RegExp, string][] = [
  [/w3\.org\/2005\/atom|purl\.org\/atom\/ns/i, 'atom'],
  [/purl\.org\/dc\/elements/i, 'dc'],
  [/purl\.org\/dc\/terms/i, 'dcterms'],
  [/purl\.org\/rss\/1\.0\/modules\/content/i, 'content'],
  [/purl\.org\/rss\/1\.0\/modules\/syndication/i, 'sy'],
  [/purl\.org\/rss\/1\.0\/?$|netscape\.com\/rdf\/simple|userland\.com\/rss|harvard\.edu\/tech\/rss|^$/i, ''],
  [/yahoo\.com\/mrss|rssboard\.org\/media-rss/i, 'media'],
  [/itunes\.com\/dtds\/podcast/i, 'itunes'],
  [/rssnamespace\.org\/feedburner/i, 'feedburner'],
  [/pheedo\.com\/namespace/i, 'pheedo'],
  [/w3\.org\/1999\/xhtml/i, 'xhtml'],
];

/** An element's name without its prefix. */
export function localNameOf({ name }: XmlElement): string {
  return name.slice(name.indexOf(':') + 1);
}

/** The attribute of this name on an element or on its nearest ancestor that has one. */
function inherited(element: XmlElement | undefined, attribute: string): string | undefined {
  return element && (element.attributes.get(attribute) ?? inherited(element.parent, attribute));
}

/**
 * Gives the elements of one feed standard names, such as `dc:creator` or `atom:link`, based on their namespace URIs and
 * not on the prefixes that the feed chose. Elements of the feed's own format get no prefix. An undeclared prefix is
 * kept as it is.
 */
export class Vocabulary {
  readonly #prefixes = new Map<string, string>();

  /** `channel` is the element that holds the feed's title, and so shows which namespace is the feed's own. */
  constructor(channel: XmlElement) {
    this.#prefixes.set(uriOf(channel) ?? '', '');
  }

  nameOf(element: XmlElement): string {
    const uri = uriOf(element);
    if (uri === undefined) return element.name;
    const prefix = this.#prefixOf(uri);
    return prefix === '' ? localNameOf(element) : `${prefix}:${localNameOf(element)}`;
  }

  #prefixOf(uri: string): string {
    const cached = this.#prefixes.get(uri);
    if (cached !== undefined) return cached;
    if (uri.length > MAX_URI_LENGTH) return FOREIGN;
    const prefix = PREFIXES.find(([pattern]) => pattern.test(uri))?.[1] ?? FOREIGN;
    this.#prefixes.set(uri, prefix);
    return prefix;
  }
}

function uriOf(element: XmlElement): string | undefined {
  const colon = element.name.indexOf(':');
  return inherited(element, colon < 0 ? 'xmlns' : `xmlns:${element.name.slice(0, colon)}`);
}
