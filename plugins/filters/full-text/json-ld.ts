import { escapeHtml, htmlToText, isRecord } from 'busybird';
import type { PageDocument } from './element.ts';

const MARKUP = /<\/(?:p|div|a|h\d)>|<br\s*\/?>/i;

/**
 * Returns the longest `articleBody` in a page's JSON-LD, as HTML. A page that is rendered by scripts may have its text
 * nowhere else.
 */
export function declaredArticleOf(document: PageDocument): string | undefined {
  const [body] = [...document.querySelectorAll('script[type^="application/ld+json"]')]
    .flatMap(({ textContent }) => bodiesIn(parsed(textContent ?? '')))
    .sort((a, b) => b.length - a.length);
  if (!body || MARKUP.test(body)) return body;
  // Sites write character references such as `&amp;` in `articleBody`, although it is plain text.
  const lines = body.split(/[\r\n]+/).map((line) => htmlToText(line.replaceAll('<', '&lt;')));
  return lines.map((line) => line && `<p>${escapeHtml(line)}</p>`).join('');
}

function parsed(json: string): unknown {
  try {
    // Sites leave line breaks in strings, where JSON allows none.
    return JSON.parse(
      json.replace(/"(?:[^"\\]|\\.)*"?/gs, (text) => text.replace(/\r?\n/g, '\\n').replace(/\t/g, ' ')),
    );
  } catch {
    return undefined;
  }
}

/** Collects the `articleBody` of the page's own subject, but not that of other articles which the page lists. */
function bodiesIn(node: unknown): string[] {
  if (Array.isArray(node)) return node.filter(isRecord).flatMap(bodiesIn);
  if (!isRecord(node)) return [];
  const own = [node.articleBody].flat().filter((part) => typeof part === 'string');
  return own.length > 0 ? [own.join('\n')] : [node['@graph'], node.mainEntity].flatMap(bodiesIn);
}
