import { variablesOf } from '../expression/variables.ts';
import { parseDate } from '../status/date.ts';
import { safed } from '../status/safed.ts';
import type { Status } from '../status/status.ts';
import { resolveLink } from '../text/links.ts';
import { printable } from '../text/printable.ts';
import { sanitizeHtml } from '../text/sanitize/index.ts';
import { imagesOf, scalarText } from './builders.ts';

/** XML forbids these two code points, as well as control characters and lone surrogates. */
const NONCHARACTERS = /[\uFFFE\uFFFF]/g;
/** Video sites still list Flash players as enclosures. Nothing can play them, so they are left out. */
const FLASH_TYPE = /shockwave-flash|futuresplash|vnd\.adobe\.flash/i;
const FLASH_FILE = /^[^?#]*\.swf(?:$|[?#])/i;

/**
 * A status in the form that feed readers expect. Its texts are valid in XML, and its URLs are absolute http or https.
 */
export interface Article {
  title: string;
  link: string | undefined;
  /** The URL of the article's comments page. */
  commentsLink?: string;
  /** The creation time, in milliseconds since 1970. */
  time: number;
  /** The sanitised content. */
  html: string;
  author: string;
  tags: string[];
  /** The enclosures. `length` is in bytes, and `duration` is in seconds. */
  files: { url: string; type: string; length?: number; duration?: number }[];
  /** The URL of the article's first image. */
  thumbnail?: string;
}

/** Reads a status, whose fields may have any shape, as an `Article`. */
export function articleOf(status: Status): Article {
  const { text, link, author, tags } = variablesOf(status);
  const files = safed(status)
    .array('enclosures')
    .map(safed)
    .flatMap(({ val }) => {
      const url = resolveLink(scalarText(val('url')));
      const type = plain(scalarText(val('type'))) || 'application/octet-stream';
      const length = Number(scalarText(val('length')));
      const duration = Math.round(Number(scalarText(val('duration'))));
      if (!url || FLASH_TYPE.test(type) || FLASH_FILE.test(url)) return [];
      return { url, type, ...(isCount(length) && { length }), ...(isCount(duration) && { duration }) };
    });
  return {
    title: plain(text) || '(no text)',
    link: resolveLink(link),
    commentsLink: resolveLink(scalarText(status.comments_url)),
    time: parseDate(status.created_at)?.time ?? 0,
    html: sanitizeHtml(status.content_html, { address: resolveLink(link), id: status.id }).replace(NONCHARACTERS, ''),
    author: plain(author || scalarText(safed(status).val('user', 'screen_name'))),
    tags: tags.map(plain).filter(Boolean),
    files,
    thumbnail: imagesOf(status)
      .map((url) => resolveLink(scalarText(url)))
      .find(Boolean),
  };
}

function isCount(value: number): boolean {
  return Number.isSafeInteger(value) && value > 0;
}

function plain(text: string): string {
  return printable(text.toWellFormed()).replace(NONCHARACTERS, '').trim();
}
