import { checkHtmlLimits, htmlToText, resolveLinksInHtml, Thread } from 'busybird';
import { parseHTML } from 'linkedom';
import { findArticle } from './article.ts';
import type { PageDocument, PageElement } from './element.ts';
import { loadLazyImages } from './lazy-images.ts';
import { nextPageOf } from './next-page.ts';
import { applySelection, type Selection } from './selection.ts';

/** Readability's time grows with both, and other pages wait for it. */
const PAGE_LIMITS = { depth: 200, tags: 50_000 };
/** In characters. A page that is no longer is read sooner than a thread starts. */
const SMALL = 10_000;
const BLOCK_END = /<\/(?:p|div|li|h\d|td|blockquote|section)>/i;
const FURNITURE = 'header, footer, nav, aside, [role=search]';
const DIRECTED = '[dir], [style*=direction]';
const GATES = 'input[type=password], [class*=paywall], [id*=paywall], [class*=regwall], [id^=challenge-]';
const CONTROLS = 'button, input[type=submit], input[type=checkbox], [class*=captcha], meta[content*=noindex]';

/** A fetched page, and what Readability takes for its article. */
export interface ArticlePage {
  title: string;
  /** HTML with absolute links. */
  article: string;
  /** The text of each block of the article. */
  paragraphs: string[];
  /** Whether a password field, a paywall or a challenge stands where the content should. */
  hasGate: boolean;
  /** Whether it has something to press there, or asks search engines to stay away. */
  hasControls: boolean;
  /** The address of the article's next page. */
  next: string | undefined;
}

const thread = new Thread(import.meta.url, extractPage);

/** Resolves with undefined if the page has no text to speak of. */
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
    [...document.querySelectorAll(selector)].some((element: PageElement) => !element.closest(FURNITURE));
  // Readability takes the document apart, so these come first.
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

/** Whether most of the page's text does. The element that says so is often outside the article. */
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
