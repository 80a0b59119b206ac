import {
  type Arrival,
  type Article,
  articleOf,
  escapeHtml,
  isAcked,
  isStarred,
  printable,
  resolveLink,
  type Status,
} from 'busybird';
import type { Item, ReaderSubscription } from './catalog.ts';
import { escapeTitle, itemId, labelId, stateId } from './names.ts';
import { pageOf } from './request.ts';

/** Some apps fail on a longer body. */
const LONGEST_BODY = 500_000;
const STATE_SCHEME = 'http://www.google.com/reader/';

/** Formats an item as JSON. Some fields are included even when they are empty, because certain apps require them. */
export function jsonItem({ number, timeline, status, arrivedAt, subscription }: Item, site: string): object {
  const article = shortArticleOf(status);
  const { title, author, time, link, files } = article;
  // Fluent Reader throws on an item without a link, so such an item links to its timeline, with a fragment that makes
  // the link unique.
  const links = [{ href: link || `${pageOf(timeline, site)}#${number}`, type: 'text/html' }];
  const states = [isAcked(status) ? stateId('read') : [], isStarred(status) ? stateId('starred') : []];
  return {
    id: itemId(number),
    title: escapeTitle(title),
    author: escapeTitle(author),
    published: Math.floor(time / 1000),
    updated: Math.floor(time / 1000),
    crawlTimeMsec: `${arrivedAt}`,
    timestampUsec: `${arrivedAt * 1000}`,
    // newsboat uses the first value of this object as the body.
    summary: { content: bodyOf(article) },
    alternate: links,
    canonical: links,
    categories: [stateId('reading-list'), ...subscription.folders.map(labelId), ...states.flat()],
    origin: { streamId: subscription.id, title: subscription.title, htmlUrl: siteLinkOf(subscription, site) },
    enclosure: [...files.map(({ duration, ...file }) => file), ...thumbnailFileOf(article)].map(({ url, ...rest }) => ({
      href: url,
      ...rest,
    })),
  };
}

/** A feed's site, or else the timeline's page. */
export function siteLinkOf({ feed, timeline }: ReaderSubscription, site: string): string {
  return resolveLink(feed?.site ?? '') ?? pageOf(timeline, site);
}

export async function atomFeed(stream: string, title: string, arrivals: Arrival[]): Promise<string> {
  const { generateAtomFeed } = await import('feedsmith');
  return generateAtomFeed({
    id: `tag:google.com,2005:reader/${encodeURI(stream.toWellFormed())}`,
    title: { value: printable(title) },
    updated: new Date(arrivals[0]?.arrivedAt ?? 0),
    authors: [{ name: 'busybird' }],
    entries: arrivals.map((arrival) => {
      const article = shortArticleOf(arrival.status);
      const { title, author, time, link, files } = article;
      // newsboat keeps its own read state for an entry without a state label, so unread entries are labelled too.
      const states = [isAcked(arrival.status) ? 'read' : 'fresh', ...(isStarred(arrival.status) ? ['starred'] : [])];
      return {
        id: itemId(arrival.number),
        title: { value: title, type: 'text' },
        published: new Date(time),
        updated: new Date(time),
        authors: author ? [{ name: author }] : undefined,
        categories: states.map((label) => ({ term: `user/-/state/com.google/${label}`, scheme: STATE_SCHEME, label })),
        links: [
          ...(link ? [{ href: link, rel: 'alternate' }] : []),
          ...files.map(({ url, type, length }) => ({ href: url, type, length, rel: 'enclosure' })),
        ],
        content: { value: bodyOf(article), type: 'html' },
      };
    }),
  });
}

/**
 * Most apps take an item's picture from its body, so the thumbnail is put at the start of a body that has no picture.
 */
function bodyOf({ html, thumbnail }: Article): string {
  return thumbnail && !html.includes('<img ') ? `<p><img src="${escapeHtml(thumbnail)}" alt=""></p>${html}` : html;
}

/**
 * Returns the thumbnail as an enclosure, for apps that look for an enclosure with an image type. The type is guessed
 * from the file name.
 */
function thumbnailFileOf({ html, thumbnail: url, files }: Article): Article['files'] {
  if (!url || html.includes(escapeHtml(url)) || files.some((file) => file.url === url)) return [];
  const format = /\.(avif|gif|png|webp)(?:$|[?#])/i.exec(url)?.[1] ?? 'jpeg';
  return [{ url, type: `image/${format.toLowerCase()}` }];
}

/**
 * Returns the status's article with its body cut to LONGEST_BODY. The content is cut before it is sanitised, so that
 * the sanitiser closes any open tags. A status without content shows its text.
 */
function shortArticleOf(status: Status): Article {
  const article = articleOf(status);
  const html = article.html || `<p>${escapeHtml(article.title)}</p>`;
  const size = Buffer.byteLength(html);
  if (size <= LONGEST_BODY) return { ...article, html };
  return shortArticleOf({ ...status, content_html: html.slice(0, (0.9 * html.length * LONGEST_BODY) / size) });
}
