import { checkHtmlLimits, escapeHtml, resolveLink, sanitizeHtml } from 'busybird';
import { parseHTML } from 'linkedom';
import type { Email } from 'postal-mime';
import { linkAmong, linkInText, type MailFragment } from './web-link.ts';

/**
 * The sanitiser would cut or flatten HTML beyond these limits. Such HTML is stored whole, and is sanitised when shown.
 */
const LIMITS = { depth: 200, tags: 50_000, length: 1_000_000 };
/** The total size of the embedded images that are kept for one mail, in characters of base64. */
const IMAGE_BUDGET = 300_000;
const CONTROLS = /[^\P{Cc}\t\n]/gu;
/** The invisible characters with which senders pad their preview text. */
const FILLER = /(?:(?:\u034f|[\u00ad\u200b\u200c\u2007])\s*){3,}/g;
const ADDRESS = /(https?:\/\/[^\s<>"]*[^\s<>".,;:!?)\]'])/;
/** Senders often declare the wrong type for an image, so the type is detected from its first bytes. */
const IMAGE_SIGNATURES = Object.entries({
  png: /^\x89PNG/,
  jpeg: /^\xff\xd8\xff/,
  gif: /^GIF8/,
  webp: /^RIFF.{4}WEBP/s,
  avif: /^.{4}ftypavi/s,
  bmp: /^BM/,
});
const BLOCK = /^(?:p|div|center|table|tr|t[dh]|li|h[1-6]|hr|style|script|title)$/;

/** The subset of linkedom's `Element` that this file uses. */
interface MailElement {
  textContent: string;
  /** Undefined for text nodes and comments. */
  localName?: string;
  nodeName: string;
  childNodes: MailElement[];
  getAttribute(name: string): string | null;
  setAttribute(name: string, value: string): void;
  querySelectorAll(selector: string): MailElement[];
  remove(): void;
}

interface Document extends Pick<MailElement, 'querySelectorAll' | 'childNodes'> {
  toString(): string;
}

/** A mail's text as HTML that suits a reader, and its "view in browser" link. */
export interface MailContent {
  html: string;
  link: string | undefined;
}

export function contentOf(email: Email, subject: string): MailContent {
  const [html = '', text = ''] = [email.html, email.text].map((given) =>
    given
      ?.replace(/\r\n?/g, '\n')
      .replace(/[\v\f]/g, ' ')
      .replace(CONTROLS, '')
      .toWellFormed(),
  );
  if (html.trim() === '') return { html: htmlOfText(text.replace(FILLER, ' ')), link: linkInText(text) };
  if (!isWithinLimits(html)) return { html, link: linkInText(text) };

  const document: Document = parseHTML(html).document;
  const title = repeatedTitle(document, subject);
  const link = linkAmong(piecesOf(document)) ?? linkInText(text) ?? hrefOf(title?.querySelectorAll('a')[0]);
  title?.remove();
  placeImages(document, email, Math.min(IMAGE_BUDGET, LIMITS.length - html.length));
  return { html: withoutGaps(sanitizeHtml(document.toString(), { address: link }).replace(FILLER, ' ')), link };
}

function isWithinLimits(html: string): boolean {
  try {
    checkHtmlLimits(html, LIMITS);
    return html.length <= LIMITS.length;
  } catch {
    return false;
  }
}

function htmlOfText(text: string): string {
  const lineOf = (line: string): string =>
    line
      .replace(/^ +/, (indent) => '\u00a0'.repeat(indent.length))
      .split(ADDRESS)
      .map((part, index) => (index % 2 ? `<a href="${escapeHtml(part)}">${escapeHtml(part)}</a>` : escapeHtml(part)))
      .join('');
  const paragraphs = text
    .trimEnd()
    .split(/\n[ \t]*\n+/)
    .filter((paragraph) => paragraph.trim() !== '');
  return paragraphs.map((paragraph) => `<p>${paragraph.split('\n').map(lineOf).join('<br>\n')}</p>`).join('\n');
}

/** Finds a heading that repeats the subject. It is redundant, as the subject is already the status's text. */
function repeatedTitle(document: Document, subject: string): MailElement | undefined {
  return document
    .querySelectorAll('h1, h2, h3')
    .slice(0, 3)
    .find((heading) => subject !== '' && wordsIn(heading) === subject);
}

/** Flattens an element to its text and links, in order, with a line break at the start and end of each block. */
function piecesOf({ childNodes }: Pick<MailElement, 'childNodes'>, pieces: MailFragment[] = []): MailFragment[] {
  for (const node of childNodes) {
    const href = node.localName === 'a' ? hrefOf(node) : undefined;
    if (href) {
      pieces.push({ href, words: wordsIn(node) || (node.querySelectorAll('img')[0]?.getAttribute('alt') ?? '') });
    } else if (node.nodeName === '#text') {
      pieces.push({ words: node.textContent.replace(/\s+/g, ' ') });
    } else if (node.localName) {
      const edge = { words: BLOCK.test(node.localName) ? '\n' : node.localName === 'br' ? ' ' : '' };
      pieces.push(edge);
      piecesOf(node, pieces).push(edge);
    }
  }
  return pieces;
}

/**
 * Inlines the mail's embedded images as `data:` URLs while the budget lasts. The sanitiser removes the remaining ones.
 */
function placeImages(document: Document, { attachments }: Email, budget: number): void {
  let left = budget;
  for (const image of document.querySelectorAll('img')) {
    const id = /^\s*cid:<?(.*?)>?\s*$/i.exec(image.getAttribute('src') ?? '')?.[1]?.replace(/%40/g, '@');
    const { mimeType, content } =
      attachments.find(({ contentId }) => id && contentId?.replace(/^<|>$/g, '') === id) ?? {};
    if (typeof content !== 'string' || content.length > left) continue;
    left -= content.length;
    image.setAttribute('src', `data:${imageTypeOf(content) ?? mimeType};base64,${content}`);
  }
}

function imageTypeOf(base64: string): string | undefined {
  const start = Buffer.from(base64.slice(0, 16), 'base64').toString('latin1');
  const [format] = IMAGE_SIGNATURES.find(([, signature]) => signature.test(start)) ?? [];
  return format && `image/${format}`;
}

/**
 * Removes empty spacer elements, whose gap would look like an empty article. The HTML is already sanitised, so regular
 * expressions can match its tags.
 */
function withoutGaps(html: string): string {
  const tighter = html
    .replace(/<span>(\s*)<\/span>/g, '$1')
    .replace(/<(div|p)(?: dir="\w+")?>(?:\s|<br \/>)*<\/\1>/g, ' ');
  return tighter === html ? html.trim() : withoutGaps(tighter);
}

function hrefOf(link: MailElement | undefined): string | undefined {
  return resolveLink(link?.getAttribute('href') ?? undefined);
}

function wordsIn({ textContent }: MailElement): string {
  return textContent.replace(/\s+/g, ' ').trim();
}
