/** Reads the ZIP file that FreshRSS exports. */
import { hash } from 'node:crypto';
import { enclosureOf } from '../../feed/entry.ts';
import { feedAddress, readOutlines } from '../../feed/opml.ts';
import { messageOf } from '../../status/errors.ts';
import { decodeReferences } from '../../text/references.ts';
import { feedOfOutline } from './freshrss-feeds.ts';
import { ItemCutter } from './item-cutter.ts';
import { type LeftBehind, leaveFor, type OldEntry, type OldFeed, type OldReader } from './old-reader.ts';
import { selectorChecker } from './spelling.ts';
import { piecesOf } from './zip.ts';

const LIST_OF_FEEDS = /(?:^|\/)[^./][^/]*\.(?:opml|xml)$/;
const LIST_OF_ENTRIES = /(?:^|\/)[^./][^/]*\.json$/;
const STATE = 'user/-/state/com.google/';
const LABEL = 'user/-/label/';
/** How many entries of a feed FreshRSS's command line exports unless it is told otherwise. */
const DEFAULT_LIMIT = 100;

/** Titles, authors and tags are HTML. */
interface FreshRssItem {
  id: string;
  guid?: string;
  title?: string;
  author?: string;
  published?: number;
  crawlTimeMsec?: string;
  canonical?: { href?: string }[];
  alternate?: { href?: string }[];
  content?: { content?: string };
  summary?: { content?: string };
  enclosure?: { href?: string; type?: string; length?: unknown }[];
  categories?: string[];
  origin?: { feedUrl?: string; htmlUrl?: string; title?: string };
}

export async function openFreshRss(archive: string): Promise<OldReader> {
  const document: Uint8Array[] = [];
  for await (const { bytes } of piecesOf(archive, LIST_OF_FEEDS)) document.push(bytes);
  if (document.length === 0)
    throw new Error(`${archive} has no list of feeds; export it again, with the list of feeds included`);

  const { outlines, skipped, remoteLists } = readOutlines(Buffer.concat(document));
  const leftBehind: LeftBehind[] = [
    ...skipped.map((what) => ({ what, reason: 'it has no http or https address' })),
    ...remoteLists.map((name) => ({ what: `${name}: its remote list`, reason: 'the feeds come over as they are now' })),
  ];
  const checkSelector = await selectorChecker();
  const feeds = outlines.map((outline) =>
    feedOfOutline(outline, leaveFor(outline.title || new URL(outline.url).host, leftBehind), checkSelector),
  );
  return {
    name: 'FreshRSS',
    feeds,
    filters: [],
    chains: {},
    leftBehind,
    entries: () => entriesIn(archive, feeds, leftBehind),
  };
}

async function* entriesIn(archive: string, feeds: OldFeed[], leftBehind: LeftBehind[]): AsyncGenerator<OldEntry> {
  const byUrl = new Map(feeds.map((feed) => [feed.url, feed]));
  const feedOf = ({ origin = {} }: FreshRssItem): OldFeed => {
    const written = origin.feedUrl ?? origin.htmlUrl ?? '';
    const [url = written, decoded = url] = [written, decodeReferences(written)].map(feedAddress);
    const known = byUrl.get(url) ?? byUrl.get(decoded);
    if (known) return known;
    const unlisted = { url, title: decodeReferences(origin.title ?? ''), folders: [], type: undefined, own: {} };
    byUrl.set(url, unlisted);
    return unlisted;
  };

  let cutter = new ItemCutter();
  let number = 0;
  for await (const { name, bytes, isLast } of piecesOf(archive, LIST_OF_ENTRIES)) {
    for (const text of cutter.cut(bytes)) {
      number += 1;
      try {
        const item: FreshRssItem = JSON.parse(text);
        yield entryOf(item, feedOf(item));
      } catch (error) {
        leftBehind.push({ what: `${name}: entry ${number}`, reason: messageOf(error) });
      }
    }
    if (!isLast) continue;
    if (cutter.isOpen) leftBehind.push({ what: `${name}: the rest`, reason: 'the file is cut off' });
    if (number === DEFAULT_LIMIT && name.includes('feed_')) {
      const reason = `FreshRSS exports ${DEFAULT_LIMIT} unless it is given --max-feed-entries`;
      leftBehind.push({ what: `${name}: any older entries`, reason });
    }
    cutter = new ItemCutter();
    number = 0;
  }
}

function entryOf(item: FreshRssItem, feed: OldFeed): OldEntry {
  const categories = (item.categories ?? []).map(decodeReferences);
  const publishedAt = Number(item.published) * 1000;
  return {
    feed,
    hash: hash('sha256', (item.guid ?? item.id).replaceAll('&amp;', '&')),
    title: decodeReferences(item.title ?? ''),
    link: item.canonical?.[0]?.href || item.alternate?.[0]?.href,
    author: decodeReferences(item.author ?? ''),
    html: (item.content ?? item.summary)?.content ?? '',
    enclosures: (item.enclosure ?? []).flatMap(({ href, type, length }) => enclosureOf(href, type, length) ?? []),
    tags: categories.filter((category) => !category.startsWith('user/-/')),
    labels: categories.flatMap((category) => (category.startsWith(LABEL) ? category.slice(LABEL.length) : [])),
    publishedAt,
    fetchedAt: Number(item.crawlTimeMsec) || publishedAt,
    isRead: categories.includes(`${STATE}read`),
    isStarred: categories.includes(`${STATE}starred`),
  };
}
