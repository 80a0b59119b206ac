import { escapeHtml } from 'busybird';
import { isWall } from './judge.ts';
import type { ArticlePage } from './page.ts';

const MAX_PAGES = 20;

/** Joins an article's later pages to its first. If a page cannot be read, the article ends with a link to that page. */
export async function withLaterPages(
  first: ArticlePage,
  read: (url: string) => Promise<ArticlePage | undefined>,
): Promise<string> {
  const known = new Set(first.paragraphs);
  let { article, next } = first;
  for (let pages = 1; next && pages < MAX_PAGES; pages += 1) {
    const page = await read(next);
    if (!page || isWall(page)) break;
    // Some sites answer any page number with the same text.
    if (page.paragraphs.length > 0 && page.paragraphs.every((paragraph) => known.has(paragraph))) return article;
    for (const paragraph of page.paragraphs) known.add(paragraph);
    article += page.article;
    next = page.next;
  }
  return next ? `${article}<p><a href="${escapeHtml(next)}">Next page</a></p>` : article;
}
