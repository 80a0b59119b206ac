import type Sanitize from 'sanitize-html';
import { lazyModule } from '../system/lazy.ts';
import { escapeHtml, htmlToText } from './html.ts';
import { checkHtmlLimits } from './html-limits.ts';
import { resolveLink } from './links.ts';
import { stripControls } from './space.ts';
import { truncate } from './truncate.ts';

const LONGEST = 1_000_000;
const LIMITS = { depth: 200, tags: 50_000 };
const ADDRESSES = ['href', 'src', 'poster'];

const library = lazyModule<typeof Sanitize>('sanitize-html');

const OPTIONS: Sanitize.IOptions = {
  allowedTags:
    `a abbr audio b blockquote br caption cite code dd del details div dl dt em figcaption figure h1 h2 h3 h4 h5 h6
    hr i img ins kbd li mark ol p pre q rp rt ruby s small source span strong sub summary sup table tbody td tfoot th thead
    tr u ul video`.split(/\s+/),
  allowedAttributes: {
    '*': ['title', 'lang', 'dir'],
    a: ['href', 'rel'],
    img: ['src', 'alt', 'width', 'height', 'loading'],
    audio: ['src', 'controls', 'preload'],
    video: ['src', 'poster', 'controls', 'preload'],
    source: ['src', 'type'],
    ol: ['start'],
    td: ['colspan', 'rowspan'],
    th: ['colspan', 'rowspan'],
  },
  allowedSchemes: ['http', 'https', 'mailto'],
  transformTags: {
    '*': (tagName, given) => {
      // A relative address would lead into whichever site shows the HTML.
      const kept = Object.entries(given).filter(
        ([name, value]) => !ADDRESSES.includes(name) || resolveLink(value) || value.startsWith('mailto:'),
      );
      const added = { rel: 'noopener noreferrer', loading: 'lazy', controls: '', preload: 'none' };
      return { tagName, attribs: { ...Object.fromEntries(kept), ...added } };
    },
  },
  exclusiveFilter: ({ tag, attribs }) =>
    tag === 'img' && (!attribs.src || (attribs.width === '1' && attribs.height === '1')),
};

/**
 * Leaves only harmless formatting, links and media in untrusted HTML. What is too large or deep is given as its text.
 *
 * @example
 * sanitizeHtml('<p onclick="x()">Hi<script>x()</script></p>'); // '<p>Hi</p>'
 */
export function sanitizeHtml(untrusted: unknown): string {
  if (typeof untrusted !== 'string') return '';
  const html = stripControls(untrusted.slice(0, LONGEST)).toWellFormed();
  try {
    checkHtmlLimits(html, LIMITS);
  } catch {
    return `<p>${escapeHtml(truncate(htmlToText(html), LONGEST))}</p>`;
  }
  return library()(html, OPTIONS);
}
