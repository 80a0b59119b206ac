/** Letters that Unicode does not decompose, but that people type without their stroke or as two letters. */
const PLAIN_LETTERS: Record<string, string> = { ß: 'ss', ø: 'o', ł: 'l', đ: 'd', ı: 'i', æ: 'ae', œ: 'oe', ς: 'σ' };
/**
 * Matches accents, and the optional vowel points of Hebrew and Arabic. Marks in other scripts are kept, because they
 * make a different letter.
 */
const ACCENTS = /[\u0300-\u036f\u0591-\u05c7\u064b-\u065f]/g;
export const NOT_ASCII = /[^\0-\x7f]/;

/** Normalises a text for searching, by removing differences in letter case, accents and character width. */
export function fold(text: string): string {
  if (!NOT_ASCII.test(text)) return text.toLowerCase();
  const bare = text.normalize('NFKD').toLowerCase().replace(ACCENTS, '').normalize('NFC');
  return bare.replace(/[ßøłđıæœς]/g, (letter) => PLAIN_LETTERS[letter] ?? letter);
}
