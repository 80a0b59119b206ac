import { Readability } from '@mozilla/readability';
import { checkHtmlLimits, htmlToText, resolveLinksInHtml, Thread } from 'busybird';
import { parseHTML } from 'linkedom';
import { loadLazyImages, type PageElement } from './lazy-images.ts';
import { applySelection, type Selection } from './selection.ts';

/** Readability's time grows with both, and other pages wait for it. */
const PAGE_LIMITS = { depth: 200, tags: 50_000 };
/** In characters. A page that is no longer is read sooner than a thread starts. */
const SMALL = 10_000;
const BLOCK_END = /<\/(?:p|div|li|h\d|td|blockquote|section)>/i;
const FURNITURE = 'header, footer, nav, aside, [role=search]';
const GATES = 'input[type=password], [class*=paywall], [id*=paywall], [class*=regwall], [id^=challenge-]';
const CONTROLS = 'button, input[type=submit], input[type=checkbox], [class*=captcha], meta[content*=noindex]';

/** A fetched page, and what Readability takes for its article. */
export interface Page {
  title: string;
  /** HTML with absolute links. */
  article: string;
  /** The text of each block of the article. */
  paragraphs: string[];
  /** Whether a password field, a paywall or a challenge stands where the content should. */
  hasGate: boolean;
  /** Whether it has something to press there, or asks search engines to stay away. */
  hasControls: boolean;
}

const thread = new Thread(import.meta.url, extractPage);

/** Resolves with undefined if the page has no text to speak of. */
export async function readPage(
  html: string,
  url: string,
  signal?: AbortSignal,
  selection: Selection = {},
): Promise<Page | undefined> {
  const [page] =
    html.length <= SMALL ? extractPage(html, url, selection) : await thread.run([html, url, selection], signal);
  return page;
}

export function* extractPage(html: string, url: string, selection: Selection = {}): Generator<Page> {
  checkHtmlLimits(html, PAGE_LIMITS);
  // Unlike a browser, linkedom does not supply the elements that a page may leave out.
  const { document } = parseHTML(/<body[\s>]/i.test(html) ? html : `<html><body>${html}</body></html>`);
  const base = URL.parse(document.querySelector('base[href]')?.getAttribute('href') ?? '', url)?.href;
  const has = (selector: string): boolean =>
    [...document.querySelectorAll(selector)].some((element: PageElement) => !element.closest(FURNITURE));
  // Readability takes the document apart, so these come first.
  const structure = { hasGate: has(GATES), hasControls: has(CONTROLS) };
  loadLazyImages(document);

  const selected = applySelection(document, selection);
  const { title, content } =
    selected === undefined ? (new Readability(document).parse() ?? {}) : { title: '', content: selected };
  if (!content) return;
  yield {
    ...structure,
    title: title ?? '',
    article: resolveLinksInHtml(content, base ?? url),
    paragraphs: content.split(BLOCK_END).map(htmlToText).filter(Boolean),
  };
}
