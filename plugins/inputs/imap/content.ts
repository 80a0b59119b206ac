import { checkHtmlLimits, escapeHtml, resolveLink, sanitizeHtml } from 'busybird';
import { parseHTML } from 'linkedom';
import type { Email } from 'postal-mime';
import { linkAmong, linkInText, type MailFragment } from './web-link.ts';

/** The sanitiser would cut or flatten more than this. Such HTML is stored whole, and is sanitised where it is shown. */
const LIMITS = { depth: 200, tags: 50_000, length: 1_000_000 };
/** How much of a mail's own images is kept, in characters of base64. */
const IMAGE_BUDGET = 300_000;
const CONTROLS = /[^\P{Cc}\t\n]/gu;
/** What senders pad their preview text with. */
const FILLER = /(?:(?:\u034f|[\u00ad\u200b\u200c\u2007])\s*){3,}/g;
const ADDRESS = /(https?:\/\/[^\s<>"]*[^\s<>".,;:!?)\]'])/;
/** Senders label images carelessly, so their first bytes tell the type. */
const IMAGE_SIGNATURES = Object.entries({
  png: /^\x89PNG/,
  jpeg: /^\xff\xd8\xff/,
  gif: /^GIF8/,
  webp: /^RIFF.{4}WEBP/s,
  avif: /^.{4}ftypavi/s,
  bmp: /^BM/,
});
const BLOCK = /^(?:p|div|center|table|tr|t[dh]|li|h[1-6]|hr|style|script|title)$/;

/** As much of linkedom's elements as is used here. */
interface MailElement {
  textContent: string;
  /** Text and comments have none. */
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

/** The status has the subject as its text already. */
function repeatedTitle(document: Document, subject: string): MailElement | undefined {
  return document
    .querySelectorAll('h1, h2, h3')
    .slice(0, 3)
    .find((heading) => subject !== '' && wordsIn(heading) === subject);
}

/** The text and the links, in order. A line break stands at each edge of a block. */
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

/** An image that the mail carries goes into the HTML while there is room. The sanitiser removes the others. */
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

/** Spacers would leave a gap that looks like an empty article. The HTML is sanitised, so its tags are regular. */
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
