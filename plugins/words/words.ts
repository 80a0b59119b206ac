import { COMMON_WORDS } from './common-words.ts';

/**
 * Writing systems that put no spaces between words, or attach particles to them. Each pair of adjacent characters
 * counts as a word.
 */
const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;
const KATAKANA = String.raw`\p{sc=Katakana}ー`;
/** Hiragana is left out, as it is mostly used for grammar. */
const LETTER = String.raw`(?![${UNSPACED}${KATAKANA}\p{sc=Hiragana}])[\p{L}\p{M}\p{N}]`;
const WORD = new RegExp(String.raw`([${UNSPACED}]+)|[${KATAKANA}]+|[vV]?\d+(?:[.,]\d+)+|(?:${LETTER})+`, 'gu');
const ADDRESS = /\bhttps?:\/\/\S+|\bwww\.\S+/g;
/** Initials such as "U.S." count as one word. */
const INITIALS = /\b(?:[A-Z]\.){2,}/g;

export interface Word {
  written: string;
  /** The form that is compared, which is the same for "strike", "Strikes" and "striking". */
  stem: string;
  isCommon: boolean;
  /** True for a character pair that overlaps the previous pair. */
  overlaps?: boolean;
}

export function wordsOf(text: string): Word[] {
  const plain = text
    .normalize('NFKC')
    .replace(ADDRESS, ' ')
    .replace(INITIALS, (initials) => `${initials.replaceAll('.', '')} `);
  return Array.from(plain.matchAll(WORD)).flatMap(([written, run]) => (run ? pairsOf(run) : wordOf(written)));
}

export function isNumber({ stem }: Word): boolean {
  return /^\d/.test(stem);
}

function pairsOf(run: string): Word[] {
  const characters = [...run];
  if (characters.length === 1) return [{ written: run, stem: run, isCommon: false }];
  return characters.slice(1).map((second, index) => {
    const pair = characters[index] + second;
    return { written: pair, stem: pair, isCommon: false, overlaps: index > 0 };
  });
}

function wordOf(written: string): Word {
  const lower = written.toLowerCase();
  return { written, stem: stemOf(lower), isCommon: lower.length === 1 || COMMON_WORDS.has(lower) };
}

/**
 * Strips English endings only. It changes few words of other languages, and changes those consistently, so they still
 * match.
 */
function stemOf(word: string): string {
  if (/^v?\d/.test(word)) return word.replace(/^v|,|(?<=\d\.\d+)\.0$/g, '');
  if (word.length <= 3) return word;
  return word
    .replace(/(?<=..)ie[sd]$/, 'y')
    .replace(/(?<![su])s$/, '')
    .replace(/(?<=...)(?:ing|ed)$/, '')
    .replace(/(?<=...)e$/, '')
    .replace(/(?<=..)([^aeious])\1$/, '$1');
}
