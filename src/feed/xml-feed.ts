import { digest } from '../system/digest.ts';
import type { Channel } from './entry.ts';
import { XmlFields } from './fields.ts';
import { asBase, checkLimit, MAX_ENTRIES } from './limits.ts';
import { localNameOf, Vocabulary } from './namespaces.ts';
import { unwrapFeed } from './wrapped.ts';
import { readXml, type XmlElement } from './xml.ts';
import { authorsOf, type FeedContext, readEntry, titleOf } from './xml-entry.ts';
import { Links } from './xml-links.ts';

const MAY_BE_FEED = /<(?:[\w.-]{1,64}:)?(?:rss|feed|rdf|channel)[\s/>]/i;
const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;
const PERIODS = new Map([
  ['hourly', 60 * MINUTE],
  ['daily', DAY],
  ['weekly', 7 * DAY],
  ['monthly', 30 * DAY],
  ['yearly', 365 * DAY],
]);

/** Reads RSS 0.9x, 1.0 or 2.0, or Atom 0.3 or 1.0. Returns undefined if the text is none of them. */
export function readXmlFeed(text: string, documentUrl: string | undefined): Channel | undefined {
  const root = rootOf(text) ?? rootOf(unwrapFeed(text) ?? '');
  if (!root) return undefined;

  const head = channelIn(root) ?? root;
  const channel = new XmlFields(head, new Vocabulary(head));
  const siteUrl = new Links(documentUrl).pageOf(channel);
  const isAtom = localNameOf(root) === 'feed';
  const context: FeedContext = {
    isAtom,
    links: new Links(documentUrl, asBase(siteUrl)),
    authors: authorsOf(channel) ?? [],
  };

  const items = itemsIn(root, channel.vocabulary).filter((item) => item.isComplete);
  checkLimit(items.length, MAX_ENTRIES, 'entries');
  const inherited = digest(JSON.stringify([isAtom, context.links.siteUrl ?? documentUrl, context.authors]));
  return {
    title: titleOf(channel, isAtom),
    siteUrl,
    ttl: ttlOf(channel),
    entries: items.map((item) => ({
      source: () => inherited + JSON.stringify([context.links.xmlBaseOf(item), ...item.attributes]) + item.source,
      read: () => readEntry(channel.inside(item), context),
    })),
    isCutOff: !root.isComplete,
  };
}

function rootOf(text: string): XmlElement | undefined {
  return MAY_BE_FEED.test(text) ? findRoot(readXml(text)) : undefined;
}

/**
 * Finds the feed's root element, skipping anything that the server printed before it. If that output left a tag
 * unclosed, the search continues inside the tag.
 */
function findRoot(elements: XmlElement[]): XmlElement | undefined {
  const last = elements.at(-1);
  return elements.find(isFeed) ?? (last && !last.isComplete ? findRoot(last.children) : undefined);
}

function isFeed(element: XmlElement): boolean {
  const name = localNameOf(element);
  if (name === 'rdf') return element.children.some((child) => ['channel', 'item'].includes(localNameOf(child)));
  if (element.parent && element.children.length === 0) return false;
  return name === 'rss' || name === 'feed' || name === 'channel';
}

function channelIn(root: XmlElement): XmlElement | undefined {
  return localNameOf(root) === 'feed' ? undefined : root.children.find((child) => localNameOf(child) === 'channel');
}

/** Collects the items. They may be inside the channel or next to it, and are nested when closing tags are missing. */
function itemsIn(parent: XmlElement, vocabulary: Vocabulary, items: XmlElement[] = []): XmlElement[] {
  for (const child of parent.children) {
    if (!/(?:^|:)(?:items?|entry|channel)$/.test(child.name)) continue;
    const name = vocabulary.nameOf(child);
    if (name === 'item' || name === 'entry' || name === 'atom:entry') items.push(child);
    itemsIn(child, vocabulary, items);
  }
  return items;
}

function ttlOf(channel: XmlFields): number | undefined {
  const minutes = positive(channel.text('ttl'));
  if (minutes) return Math.round(minutes * MINUTE);
  const period = PERIODS.get(channel.text('sy:updateperiod')?.toLowerCase() ?? '');
  return period && Math.round(period / (positive(channel.text('sy:updatefrequency')) ?? 1));
}

function positive(text: string | undefined): number | undefined {
  const number = Number(text);
  return number >= 1 && number <= Number.MAX_SAFE_INTEGER ? number : undefined;
}
