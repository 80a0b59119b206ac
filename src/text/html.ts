import { decodeHTML } from 'entities/decode';
import { collapseSpace } from './space.ts';
import { nextTag, resumeAfter } from './tags.ts';

const BLOCKS = new Set(
  `address article aside blockquote body br caption center dd details div dl dt fieldset figcaption figure footer form
  h1 h2 h3 h4 h5 h6 header hr legend li main nav ol option p pre section summary table td th title tr ul`.split(/\s+/),
);
const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

/**
 * The text that a reader would see, on one line. Scripts and styles are dropped.
 *
 * @example
 * htmlToText('<p>Fish &amp; <b>chips</b></p><p>Tonight</p>'); // 'Fish & chips Tonight'
 */
export function htmlToText(html: string): string {
  let text = '';
  let position = 0;
  for (let tag = nextTag(html, 0); tag; tag = nextTag(html, position)) {
    text += decodeHTML(html.slice(position, tag.start));
    if (BLOCKS.has(tag.name)) text += ' ';
    position = resumeAfter(html, tag);
  }
  return collapseSpace(text + decodeHTML(html.slice(position)));
}

/** Makes a text safe to put in an HTML element or a quoted attribute. */
export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => ESCAPES[character] ?? character);
}
