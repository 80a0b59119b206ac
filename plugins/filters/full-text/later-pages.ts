import { escapeHtml } from 'busybird';
import { isWall } from './judge.ts';
import type { ArticlePage } from './page.ts';

const MAX_PAGES = 20;

/** The article with its later pages. Where one cannot be had, a link to that page ends the article. */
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
