import { checkHtmlLimits, htmlToText, resolveLinksInHtml, Thread } from 'busybird';
import { parseHTML } from 'linkedom';
import { findArticle } from './article.ts';
import type { PageDocument, PageElement } from './element.ts';
import { loadLazyImages } from './lazy-images.ts';
import { nextPageOf } from './next-page.ts';
import { applySelection, type Selection } from './selection.ts';

/**
 * Readability's running time grows with a page's depth and its number of tags, and other pages have to wait meanwhile.
 */
const PAGE_LIMITS = { depth: 200, tags: 50_000 };
/**
 * A page of up to this many characters is parsed on the main thread, which is quicker than starting a worker thread.
 */
const SMALL = 10_000;
const BLOCK_END = /<\/(?:p|div|li|h\d|td|blockquote|section)>/i;
const PAGE_CHROME = 'header, footer, nav, aside, [role=search]';
const DIRECTED = '[dir], [style*=direction]';
const GATES = 'input[type=password], [class*=paywall], [id*=paywall], [class*=regwall], [id^=challenge-]';
const CONTROLS = 'button, input[type=submit], input[type=checkbox], [class*=captcha], meta[content*=noindex]';

/** A fetched page, and the article that was found in it. */
export interface ArticlePage {
  title: string;
  /** HTML with absolute links. */
  article: string;
  /** The text of each block of the article. */
  paragraphs: string[];
  /** True if the page has a password field, a paywall or a challenge outside its header, footer and navigation. */
  hasGate: boolean;
  /** True if the page has a button, a checkbox or a captcha outside those parts, or asks not to be indexed. */
  hasControls: boolean;
  /** The address of the article's next page. */
  next: string | undefined;
}

const thread = new Thread(import.meta.url, extractPage);

/** Extracts the article from a page, or resolves with undefined if no article is found. */
export async function readPage(
  html: string,
  url: string,
  signal?: AbortSignal,
  selection: Selection = {},
): Promise<ArticlePage | undefined> {
  const [page] =
    html.length <= SMALL ? extractPage(html, url, selection) : await thread.run([html, url, selection], signal);
  return page;
}

export function* extractPage(html: string, url: string, selection: Selection = {}): Generator<ArticlePage> {
  checkHtmlLimits(html, PAGE_LIMITS);
  // Unlike a browser, linkedom does not supply the elements that a page may leave out.
  const { document } = parseHTML(/<body[\s>]/i.test(html) ? html : `<html><body>${html}</body></html>`);
  const base = URL.parse(document.querySelector('base[href]')?.getAttribute('href') ?? '', url)?.href;
  const has = (selector: string): boolean =>
    [...document.querySelectorAll(selector)].some((element: PageElement) => !element.closest(PAGE_CHROME));
  // Readability modifies the document, so the page's structure is examined first.
  const structure = { hasGate: has(GATES), hasControls: has(CONTROLS), next: nextPageOf(document, url, base ?? url) };
  loadLazyImages(document);

  const selected = applySelection(document, selection);
  const isRightToLeft = readsRightToLeft(document);
  const { title, content } = selected === undefined ? findArticle(document) : { title: '', content: selected };
  if (!content) return;
  yield {
    ...structure,
    title,
    article: resolveLinksInHtml(isRightToLeft ? `<div dir="rtl">${content}</div>` : content, base ?? url),
    paragraphs: content.split(BLOCK_END).map(htmlToText).filter(Boolean),
  };
}

/**
 * Whether most of the page's text runs from right to left. The element that sets the direction is often outside the
 * article, so the whole page is examined.
 */
function readsRightToLeft(document: PageDocument): boolean {
  if (!document.querySelector('[dir=rtl i], [style*=rtl]')) return false;
  const paragraphs = [...document.querySelectorAll('p')];
  let lead = 0;
  for (const block of paragraphs.length > 0 ? paragraphs : document.querySelectorAll('div, body')) {
    const directed = block.closest(DIRECTED);
    const direction = /(?<![\w-])direction:\s*(\w+)/i.exec(directed?.getAttribute('style') ?? '')?.[1];
    lead += (/rtl/i.test(direction ?? directed?.getAttribute('dir') ?? '') ? 1 : -1) * (block.textContent?.length ?? 0);
  }
  return lead > 0;
}
