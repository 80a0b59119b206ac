import { createHash } from 'node:crypto';
import {
  type Article,
  articleOf,
  escapeHtml,
  htmlToText,
  parseDate,
  printable,
  type StoredStatus,
  truncate,
} from 'busybird';

/**
 * The most characters of content in one feed. Readers give up on a feed of many megabytes, which a hundred newsletters
 * would make.
 */
const CONTENT_BUDGET = 4_000_000;
const EXCERPT_LENGTH = 1000;

type PublishedEntry = Article & { id: string; date: Date };

/** The feed formats, keyed by the file extension of their route. */
export const FORMATS = {
  atom: { type: 'application/atom+xml; charset=utf-8', write: atom },
  json: { type: 'application/feed+json; charset=utf-8', write: jsonFeed },
};

export function timeOf(status: StoredStatus): number {
  return parseDate(status.created_at)?.time ?? 0;
}

async function atom(timeline: string, statuses: StoredStatus[]): Promise<string> {
  const { generateAtomFeed } = await import('feedsmith');
  const entries = entriesOf(timeline, statuses);
  return generateAtomFeed({
    id: urn(timeline),
    title: { value: printable(timeline) },
    updated: entries[0]?.date ?? new Date(0),
    authors: [{ name: 'busybird' }],
    entries: entries.map(({ id, title, link, date, html, author, tags, files, thumbnail }) => ({
      id,
      title: { value: title, type: 'text' },
      published: date,
      updated: date,
      links: [
        ...(link ? [{ href: link, rel: 'alternate' }] : []),
        ...files.map(({ url, type, length }) => ({ href: url, type, length, rel: 'enclosure' })),
      ],
      authors: author ? [{ name: author }] : undefined,
      media: thumbnail ? { thumbnails: [{ url: thumbnail }] } : undefined,
      categories: tags.map((term) => ({ term })),
      content: html ? { value: html, type: 'html' } : link ? undefined : { value: title, type: 'text' },
    })),
  });
}

async function jsonFeed(timeline: string, statuses: StoredStatus[]): Promise<string> {
  const { generateJsonFeed } = await import('feedsmith');
  const items = entriesOf(timeline, statuses).map(({ id, title, link, date, html, author, tags, files, thumbnail }) => {
    return {
      id,
      title,
      url: link,
      image: thumbnail,
      date_published: date,
      ...(html ? { content_html: html } : { content_text: title }),
      authors: author ? [{ name: author }] : undefined,
      tags,
      attachments: files.map(({ url, type, length }) => ({ url, mime_type: type, size_in_bytes: length })),
    };
  });
  return JSON.stringify({ items: [], ...(generateJsonFeed({ title: timeline, items }) as object) });
}

/**
 * Converts statuses to entries. An entry has its whole content if that fits in what is left of CONTENT_BUDGET, and
 * otherwise an excerpt.
 */
function entriesOf(timeline: string, statuses: StoredStatus[]): PublishedEntry[] {
  let left = CONTENT_BUDGET;
  return statuses.map((status) => {
    const article = articleOf(status);
    const fits = article.html.length <= Math.max(left, EXCERPT_LENGTH);
    const html = fits ? article.html : `<p>${escapeHtml(truncate(htmlToText(article.html), EXCERPT_LENGTH))}</p>`;
    left -= html.length;
    return { ...article, html, id: urn(JSON.stringify([timeline, status.id])), date: new Date(article.time) };
  });
}

/** Makes an Atom id. Atom requires an IRI, and a status's id may be any string. */
function urn(name: string): string {
  return `urn:busybird:${createHash('sha256').update(name).digest('hex').slice(0, 32)}`;
}
