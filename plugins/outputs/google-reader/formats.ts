import { type Arrival, type Article, articleOf, escapeHtml, isAcked, printable, type Status } from 'busybird';
import { generateAtomFeed } from 'feedsmith';
import { FOLDER, feedId, itemId, stateId } from './names.ts';
import { isStarred } from './selection.ts';
import { pageOf } from './subscriptions.ts';

/** Some apps fail on a longer body. */
const LONGEST_BODY = 500_000;
const STATE_SCHEME = 'http://www.google.com/reader/';

/** An item with every field that some app insists on, even where it is empty. */
export function jsonItem(arrival: Arrival, site: string): object {
  const { number, timeline, status, arrivedAt } = arrival;
  const { title, author, time, html, link, files } = shortArticleOf(status);
  const links = link ? [{ href: link, type: 'text/html' }] : [];
  const states = [isAcked(status) ? stateId('read') : [], isStarred(arrival) ? stateId('starred') : []];
  return {
    id: itemId(number),
    title,
    author,
    published: Math.floor(time / 1000),
    updated: Math.floor(time / 1000),
    crawlTimeMsec: `${arrivedAt}`,
    timestampUsec: `${arrivedAt * 1000}`,
    // newsboat takes the first value in here for the body.
    summary: { content: html },
    alternate: links,
    canonical: links,
    categories: [stateId('reading-list'), FOLDER.id, ...states.flat()],
    origin: { streamId: feedId(timeline), title: timeline, htmlUrl: pageOf(timeline, site) },
    enclosure: files.map(({ url, type }) => ({ href: url, type })),
  };
}

export function atomFeed(stream: string, title: string, arrivals: Arrival[]): string {
  return generateAtomFeed({
    id: `tag:google.com,2005:reader/${encodeURI(stream.toWellFormed())}`,
    title: { value: printable(title) },
    updated: new Date(arrivals[0]?.arrivedAt ?? 0),
    authors: [{ name: 'busybird' }],
    entries: arrivals.map((arrival) => {
      const { title, author, time, html, link, files } = shortArticleOf(arrival.status);
      // newsboat keeps its own state for an entry that has none, so the unread are labelled too.
      const states = [isAcked(arrival.status) ? 'read' : 'fresh', ...(isStarred(arrival) ? ['starred'] : [])];
      return {
        id: itemId(arrival.number),
        title: { value: title, type: 'text' },
        published: new Date(time),
        updated: new Date(time),
        authors: author ? [{ name: author }] : undefined,
        categories: states.map((label) => ({ term: `user/-/state/com.google/${label}`, scheme: STATE_SCHEME, label })),
        links: [
          ...(link ? [{ href: link, rel: 'alternate' }] : []),
          ...files.map(({ url, type }) => ({ href: url, type, rel: 'enclosure' })),
        ],
        content: { value: html, type: 'html' },
      };
    }),
  });
}

/** The content is cut before it is sanitised, which closes its tags. A status without any shows its text. */
function shortArticleOf(status: Status): Article {
  const article = articleOf(status);
  const html = article.html || `<p>${escapeHtml(article.title)}</p>`;
  const size = Buffer.byteLength(html);
  if (size <= LONGEST_BODY) return { ...article, html };
  return shortArticleOf({ ...status, content_html: html.slice(0, (0.9 * html.length * LONGEST_BODY) / size) });
}
