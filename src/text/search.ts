import type { Status } from '../status/status.ts';
import { htmlToText } from './html.ts';

/** Letters that Unicode does not take apart, but that people type without their stroke or as two. */
const PLAIN_LETTERS: Record<string, string> = { ß: 'ss', ø: 'o', ł: 'l', đ: 'd', ı: 'i', æ: 'ae', œ: 'oe', ς: 'σ' };
/** Accents, and the optional vowel points of Hebrew and Arabic. In other scripts a mark makes another letter. */
const ACCENTS = /[\u0300-\u036f\u0591-\u05c7\u064b-\u065f]/g;
const NOT_ASCII = /[^\0-\x7f]/;

/** The test of whether every word of a query occurs in a status's text, content, author or tags. */
export function matcherFor(query: string): (status: Status) => boolean {
  const words = fold(query).split(/\s+/).filter(Boolean);
  return ({ text, content_html, author, tags, user }) => {
    const head = fold(
      [text, author, user?.screen_name, tags]
        .flat()
        .filter((part) => typeof part === 'string')
        .join('\n'),
    );
    const missing = words.filter((word) => !head.includes(word));
    if (missing.length === 0 || typeof content_html !== 'string') return missing.length === 0;
    const content = fold(htmlToText(content_html));
    return missing.every((word) => content.includes(word));
  };
}

/** Takes away letter case, accents and width. */
function fold(text: string): string {
  if (!NOT_ASCII.test(text)) return text.toLowerCase();
  const bare = text.normalize('NFKD').toLowerCase().replace(ACCENTS, '').normalize('NFC');
  return bare.replace(/[ßøłđıæœς]/g, (letter) => PLAIN_LETTERS[letter] ?? letter);
}
