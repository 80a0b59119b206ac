import type { Status } from '../status/status.ts';
import { fold, NOT_ASCII } from '../text/fold.ts';
import { htmlToText } from '../text/html.ts';

/** Writing systems that put no space between words, or that attach particles to words. */
const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}ー`;
/** A letter or a digit in any writing system that is not in UNSPACED. */
const LETTER = String.raw`(?:(?![${UNSPACED}])[\p{L}\p{N}\p{M}])`;
const RUNS = new RegExp(`${LETTER}+|[${UNSPACED}]+`, 'gu');
const STARTS_UNSPACED = new RegExp(`^[${UNSPACED}]`, 'u');
const STARTS_WITH_LETTER = new RegExp(`^${LETTER}`, 'u');
const ENDS_WITH_LETTER = new RegExp(`${LETTER}$`, 'u');
/** The characters allowed between two words of a phrase. Line breaks are excluded, because they separate fields. */
const GAP = String.raw`[^\p{L}\p{N}\p{M}\n${UNSPACED}]+`;

/** Returns the folded text, author, feed title and tags of a status, each on its own line. */
export function headOf({ text, author, tags, user }: Status): string {
  const fields = [text, author, user?.screen_name, tags].flat().filter((field) => typeof field === 'string');
  return fold(fields.map((field) => field.replaceAll('\n', ' ')).join('\n'));
}

export function contentOf({ content_html }: Status): string {
  return typeof content_html === 'string' ? fold(htmlToText(content_html)) : '';
}

/** Splits a folded text into words. In a script without spaces, each run of characters counts as one word. */
export function wordsOf(text: string): string[] {
  return text.match(NOT_ASCII.test(text) ? RUNS : /[a-z\d]+/g) ?? [];
}

export function isUnspaced(word: string): boolean {
  return word.charCodeAt(0) > 0xdff && STARTS_UNSPACED.test(word);
}

/** Returns every pair of adjacent characters in a run, or the run itself if it has only one character. */
export function pairsOf(run: string): string[] {
  const characters = [...run];
  return characters.length === 1 ? characters : characters.slice(1).map((second, index) => characters[index] + second);
}

/**
 * Returns a function that tests whether a folded text contains a folded phrase as whole words. A space in the phrase
 * also matches punctuation.
 */
export function phraseTest(phrase: string): (text: string) => boolean {
  const parts = phrase.split(/\s+/).filter(Boolean);
  const last = parts.length - 1;
  // Only spaces may precede a part that starts with punctuation. GAP matches punctuation too, so it would backtrack
  // from every position in a long run of it.
  const gapBefore = (part: string): string =>
    wordsOf(part)[0] && part.startsWith(wordsOf(part)[0] ?? '') ? GAP : ' +';
  const body = parts.map((part, index) => {
    const literal = part.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
    const start = index > 0 ? gapBefore(part) : STARTS_WITH_LETTER.test(part) ? `(?<!${LETTER})` : '';
    return start + literal + (index === last && ENDS_WITH_LETTER.test(part) ? `(?!${LETTER})` : '');
  });
  const pattern = new RegExp(body.join(''), 'u');
  return (text) => parts.every((part) => text.includes(part)) && pattern.test(text);
}
