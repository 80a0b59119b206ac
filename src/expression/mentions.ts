/** Writing systems that put no space between words, or that attach particles to words. */
const UNSPACED = String.raw`[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]`;
const LETTER = String.raw`[[\p{L}\p{N}\p{M}_]--${UNSPACED}]`;
const STARTS_WITH_LETTER = new RegExp(`^${LETTER}`, 'v');
const ENDS_WITH_LETTER = new RegExp(`${LETTER}$`, 'v');
const NOT_ASCII = /[^\0-\x7f]/;

/** Returns a function that tests whether a text contains any of these words or phrases, as whole words in any case. */
export function compileMentions(words: string[]): (text: string) => boolean {
  const wanted = words
    .map((word) => foldCase(word).trim().replace(/\s+/g, ' '))
    .filter(Boolean)
    .map(finderOf);
  return (text) => {
    const folded = foldCase(text).replace(/\s\s+|[^\S ]/g, ' ');
    return wanted.some((isIn) => isIn(folded));
  };
}

/**
 * Returns a whole-word search for `word`. No word boundary is required at an end that is not a letter, as in `c++`, or
 * that is in a script without spaces.
 */
function finderOf(word: string): (text: string) => boolean {
  const guardsStart = STARTS_WITH_LETTER.test(word);
  const guardsEnd = ENDS_WITH_LETTER.test(word);
  return (text) => {
    for (let at = text.indexOf(word); at >= 0; at = text.indexOf(word, at + 1)) {
      const end = at + word.length;
      if (guardsStart && ENDS_WITH_LETTER.test(text.slice(Math.max(at - 2, 0), at))) continue;
      if (!(guardsEnd && STARTS_WITH_LETTER.test(text.slice(end, end + 2)))) return true;
    }
    return false;
  };
}

/** Folds letter case. Converting to upper case first makes ß equal to ss, and the two Greek sigmas equal. */
export function foldCase(text: string): string {
  return NOT_ASCII.test(text)
    ? text.normalize('NFKC').toUpperCase().toLowerCase().replaceAll('ς', 'σ')
    : text.toLowerCase();
}
