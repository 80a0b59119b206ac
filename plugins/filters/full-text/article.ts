import { Readability } from '@mozilla/readability';
import { htmlToText } from 'busybird';
import { type PageDocument, unwrap } from './element.ts';
import { declaredArticleOf } from './json-ld.ts';
import { furtherPartsOf } from './parts.ts';
import { protectContent } from './protect.ts';

/**
 * The text in a page's JSON-LD lacks links and pictures, so it is used only if it is more than this many times as long
 * as the article that Readability finds.
 */
const DECLARED_LEAD = 2;

interface ExtractedArticle {
  title: string;
  /** HTML, which is empty if the page has no article. */
  content: string;
}

/** Finds a page's article. The document is modified in the process, and cannot be used afterwards. */
export function findArticle(document: PageDocument): ExtractedArticle {
  const declared = declaredArticleOf(document) ?? '';
  protectContent(document);
  const { title, content } = readAllParts(document);
  const isDeclaredFuller = htmlToText(declared).length > DECLARED_LEAD * htmlToText(content).length;
  return { title, content: isDeclaredFuller ? declared : content };
}

/**
 * Readability takes one container and its siblings. If that misses a part of the article, the parts are unwrapped so
 * that they become siblings, and Readability runs again.
 */
function readAllParts(document: PageDocument): ExtractedArticle {
  const parts = furtherPartsOf(document);
  if (parts.length === 0) return read(document);
  const asItIs = read(document.cloneNode(true));
  const text = htmlToText(asItIs.content);
  const unspaced = (words: string): string => words.replace(/\s/g, '');
  const found = unspaced(text);
  if (parts.every(({ opening }) => found.includes(unspaced(opening)))) return asItIs;

  for (const container of new Set(parts.flatMap(({ containers }) => containers))) unwrap(container);
  const joined = read(document);
  return htmlToText(joined.content).length > text.length ? joined : asItIs;
}

function read(document: PageDocument): ExtractedArticle {
  const { title, content } = new Readability(document).parse() ?? {};
  return { title: title ?? '', content: content ?? '' };
}
