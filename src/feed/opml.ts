import { BadInputError } from '../status/errors.ts';
import { decodeText } from '../text/decode.ts';
import { collapseSpace } from '../text/space.ts';
import { describeText } from './non-feed.ts';
import { mapOutlineValues } from './outline-values.ts';
import { readXml, type XmlElement } from './xml.ts';

const SCRAPED = /xpath|dotnotation|dotpath/i;
const MARKUP = /[<>"']/g;

/** A feed, with the folders that it is in. */
export interface Subscription {
  url: string;
  tags: string[];
  title?: string;
}

/** A feed's entry in an OPML file, with all of its attributes. */
export interface OpmlOutline extends Subscription {
  /** The attributes, keyed by their names in lower case. */
  attributes: ReadonlyMap<string, string>;
  /** The outline's type, such as `HTML+XPath`, if its URL is not a feed but a document that FreshRSS scrapes. */
  scrapedAs?: string;
}

/**
 * Reads the feeds in an OPML file. A feed that is in several folders is returned once, with all the folders as tags.
 * `skipped` names the entries that have no http or https feed URL.
 */
export function parseOpml(document: Uint8Array | string): { feeds: Subscription[]; skipped: string[] } {
  const { outlines, skipped } = readOutlines(document);
  return {
    feeds: outlines.flatMap(({ url, tags, title, scrapedAs }) => (scrapedAs ? [] : { url, tags, title })),
    skipped: [
      ...skipped,
      ...outlines.flatMap(({ url, title, scrapedAs }) => (scrapedAs ? title || new URL(url).host : [])),
    ],
  };
}

/**
 * Reads the outlines in an OPML file. `skipped` names the entries without an http or https URL, and `remoteLists` names
 * the folders that subscribe to another OPML file.
 */
export function readOutlines(document: Uint8Array | string): {
  outlines: OpmlOutline[];
  skipped: string[];
  remoteLists: string[];
} {
  const text = typeof document === 'string' ? document : decodeText(document);
  const escaped = mapOutlineValues(text, (value) => value.replace(MARKUP, (mark) => `&#${mark.charCodeAt(0)};`));
  const root = readXml(escaped).find(({ name }) => name === 'opml');
  if (!root) throw new BadInputError(`expected OPML, but got ${describeText(text)}`);
  if (!root.isComplete) throw new BadInputError('the OPML is cut off before its end');

  const feeds = new Map<string, OpmlOutline>();
  const remoteLists: string[] = [];
  const skipped: string[] = [];
  const visit = ({ name, attributes, children }: XmlElement, folders: string[]): void => {
    const title = collapseSpace(attributes.get('text') || attributes.get('title') || '');
    const isFeed = /^(?:rss|atom)$/i.test(attributes.get('type') ?? '');
    const address = attributes.get('xmlurl')?.trim() || (isFeed ? attributes.get('url')?.trim() : undefined);
    const url = address ? feedAddress(address) : undefined;
    if (url) {
      const categories = (attributes.get('category') ?? '').split(/[,/]/).map(collapseSpace);
      const tags = new Set([...(feeds.get(url)?.tags ?? []), ...folders, ...categories].filter(Boolean));
      const scrapedAs = SCRAPED.exec(attributes.get('type') ?? '')?.input;
      feeds.set(url, { url, tags: [...tags], title: title === address ? '' : title, attributes, scrapedAs });
    } else if (address || (children.length === 0 && (isFeed || attributes.has('xmlurl') || attributes.has('htmlurl'))))
      skipped.push(title || 'an entry without a name');
    if (attributes.has('frss:opmlurl')) remoteLists.push(title);
    for (const child of children) visit(child, name === 'outline' && !address ? [...folders, title] : folders);
  };
  visit(root, []);
  return { outlines: [...feeds.values()], skipped, remoteLists };
}

/** Removes the outlines whose URL passes `isRemoved` from an OPML file, and leaves all other bytes unchanged. */
export function withoutOutline(bytes: Buffer, isRemoved: (url: string) => boolean): Buffer {
  const urlsIn = (text: string): string[] => parseOpml(Buffer.from(text, 'latin1')).feeds.map(({ url }) => url);
  const leaf = /[ \t]*<outline\b(?:"[^"]*"|'[^']*'|[^'">])*?(?:\/>|>\s*<\/outline>)[ \t]*(?:\r?\n)?/gi;
  const text = bytes.toString('latin1');
  // Outlines are searched for in a copy of the same length, in which markup characters inside values are masked.
  const masked = mapOutlineValues(text, (value) => value.replace(MARKUP, '_'));
  let left = '';
  let copied = 0;
  for (const { 0: found, index } of masked.matchAll(leaf)) {
    if (!urlsIn(`<opml>${text.slice(index, index + found.length)}</opml>`).some(isRemoved)) continue;
    left += text.slice(copied, index);
    copied = index + found.length;
  }
  left += text.slice(copied);
  if (
    urlsIn(left).join() ===
    urlsIn(text)
      .filter((url) => !isRemoved(url))
      .join()
  )
    return Buffer.from(left, 'latin1');
  throw new BadInputError('the layout or the encoding of the OPML file is unusual, so change it by hand');
}

/**
 * Normalises a feed URL, accepting the `feed:` scheme or no scheme. Returns undefined unless the result is http or
 * https, so it never gives a file.
 */
export function feedAddress(written: string): string | undefined {
  const address = written
    .trim()
    .replace(/^feed:(?=https?:)/i, '')
    .replace(/^feed:(?![a-z]+:\/)/i, 'http:');
  const isBare = /^[^\s/:.]+(?:(?:\.[^\s/:]+)+(?::\d+)?|:\d+)(?:[/?#]|$)/.test(address);
  const url = URL.parse(isBare ? `https://${address}` : address);
  return url && /^https?:$/.test(url.protocol) ? url.href : undefined;
}
