import { escapeHtml } from '../text/html.ts';

const SAFE_URL = /^(?:https?:\/\/[^\s\p{Cc}]|\/)[^\s\p{Cc}]*$/iu;
/** Matches ASCII only, because many writing systems put no space between a URL and the next word. */
const BARE_URL = /https?:\/\/[\w[][!#-;=?-~]*/gi;
const SENTENCE_PUNCTUATION = ".,:;!?'";
const OPENERS: Record<string, string> = { ')': '(', ']': '[' };

/** Whether a value may be a link or an image: an http or https URL, or a path. */
export function isSafeUrl(url: unknown): url is string {
  return typeof url === 'string' && SAFE_URL.test(url);
}

/** HTML for a text that links to the URL, or for the text alone if the URL is not safe. */
export function linkTo(text: string, url: unknown): string {
  if (!isSafeUrl(url)) return escapeHtml(text);
  return `<a href="${escapeHtml(url)}" target="_blank" rel="noopener noreferrer">${escapeHtml(text)}</a>`;
}

/** HTML for a text, with its bare URLs as links. */
export function linkify(text: string): string {
  let html = '';
  let position = 0;
  for (const match of text.matchAll(BARE_URL)) {
    const url = withoutPunctuation(match[0]);
    html += escapeHtml(text.slice(position, match.index)) + linkTo(url, url);
    position = match.index + url.length;
  }
  return html + escapeHtml(text.slice(position));
}

/**
 * Removes trailing characters that belong to the sentence, such as a full stop or a bracket that the URL did not open.
 */
function withoutPunctuation(url: string): string {
  const unopened = Object.entries(OPENERS).flatMap(([closer, opener]) => (url.includes(opener) ? [] : closer));
  const punctuation = SENTENCE_PUNCTUATION + unopened.join('');
  let end = url.length;
  while (punctuation.includes(url.charAt(end - 1))) end -= 1;
  return url.slice(0, end);
}
