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

/** An item with every field that some app insists on, even where it is empty. */
export function jsonItem({ number, timeline, status, arrivedAt, subscription }: Item, site: string): object {
  const article = shortArticleOf(status);
  const { title, author, time, link, files } = article;
  // Fluent Reader throws on an item without a link. The fragment keeps apart the links of such items.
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
    // newsboat takes the first value in here for the body.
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
      // newsboat keeps its own state for an entry that has none, so the unread are labelled too.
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

/** Most apps take an item's picture from its body, so a body without any starts with the thumbnail. */
function bodyOf({ html, thumbnail }: Article): string {
  return thumbnail && !html.includes('<img ') ? `<p><img src="${escapeHtml(thumbnail)}" alt=""></p>${html}` : html;
}

/** Others look among the enclosures for the type of an image, which only the name can suggest. */
function thumbnailFileOf({ html, thumbnail: url, files }: Article): Article['files'] {
  if (!url || html.includes(escapeHtml(url)) || files.some((file) => file.url === url)) return [];
  const format = /\.(avif|gif|png|webp)(?:$|[?#])/i.exec(url)?.[1] ?? 'jpeg';
  return [{ url, type: `image/${format.toLowerCase()}` }];
}

/** The content is cut before it is sanitised, which closes its tags. A status without any shows its text. */
function shortArticleOf(status: Status): Article {
  const article = articleOf(status);
  const html = article.html || `<p>${escapeHtml(article.title)}</p>`;
  const size = Buffer.byteLength(html);
  if (size <= LONGEST_BODY) return { ...article, html };
  return shortArticleOf({ ...status, content_html: html.slice(0, (0.9 * html.length * LONGEST_BODY) / size) });
}
