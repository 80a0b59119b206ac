/**
 * A sketch is a small fingerprint of a text, used to estimate whether another text says much the same. The sketch of a
 * short text is simply its words. The sketch of a longer text is a sample of its pairs of neighbouring words (the pairs
 * with the lowest hashes), followed by its first few words.
 */

const MAX_SHORT_WORDS = 12;
const MAX_SHORT_LENGTH = 200;
const MIN_DISTINCTIVE_WORDS = 8;
const SAMPLE_SIZE = 32;
/** The prefix that marks the sketch of a longer text. No word can contain this character. */
const SAMPLED = '#';
/** Only this many characters of a text are sketched. */
const MAX_SKETCHED_LENGTH = 20_000;
/** A text of at least this many words still counts as the same text when words are added to it. */
const MIN_WORDS_TO_EXTEND = 4;

const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;
/** In a script without spaces, each character counts as a word, and so does a symbol such as an emoji. */
const WORD = new RegExp(`[${UNSPACED}\\p{So}]|(?:(?![${UNSPACED}])[\\p{L}\\p{N}\\p{M}])+`, 'uy');
/** Matches counters such as "(12 replies)", which are left out of a sketch. */
const COUNTER = /[([]\d{1,9} [^\s\d()[\]]{1,20}[)\]]/g;

export function sketchOf(text: string): string {
  const plain = text.slice(0, MAX_SKETCHED_LENGTH).toLowerCase().replace(COUNTER, ' ');
  const words: string[] = [];
  const hashes: number[] = [];
  for (let start = 0; start < plain.length; ) {
    const end = endOfWord(plain, start);
    if (end > start && hashes.push(hashOf(plain, start, end)) <= MAX_SHORT_WORDS) words.push(plain.slice(start, end));
    start = Math.max(end, start + 1);
  }
  const short = hashes.length <= MAX_SHORT_WORDS ? words.join(' ') : undefined;
  if (short !== undefined && short.length <= MAX_SHORT_LENGTH) return short;
  return `${writeSample(sampleOf(hashes))} ${words.slice(0, MIN_WORDS_TO_EXTEND).join(' ').slice(0, MAX_SHORT_LENGTH)}`;
}

export function isShort(sketch: string): boolean {
  return !sketch.startsWith(SAMPLED);
}

/**
 * Estimates from two sketches how much of one text is also in the other, from 0 to 1. In a short text every word
 * matters ("the site is down", "the site is up"), so two short texts give either 0 or 1.
 */
export function shareKept(a: string, b: string): number {
  if (a === b) return a === '' ? 0 : 1;
  if (isShort(a) && isShort(b)) return Number(differsByTypos(a, b) || isExtended(a, b) || isExtended(b, a));
  return sharePairsKept(a, b);
}

/** Whether a sketched text is long enough that two entries are unlikely to share it by chance. */
export function isTelling(sketch: string): boolean {
  return !isShort(sketch) || sketch.split(' ').length >= MIN_DISTINCTIVE_WORDS;
}

/** Estimates the fraction of the shorter text's word pairs that also occur in the other text. */
export function sharePairsKept(a: string, b: string): number {
  const samples = [a, b].map((sketch) =>
    isShort(sketch)
      ? sampleOf(sketch.split(' ').map((word) => hashOf(word)))
      : readSample(sketch.slice(0, sketch.indexOf(' '))),
  );
  // A full sample says nothing about hashes above its last one, so only hashes up to that limit are compared.
  const limit = Math.min(...samples.map((sample) => sample[SAMPLE_SIZE - 1] ?? Infinity));
  const [left = [], right = []] = samples.map((sample) => sample.filter((hash) => hash <= limit));
  const fewest = Math.min(left.length, right.length);
  if (fewest >= MIN_WORDS_TO_EXTEND - 1) return left.filter((hash) => right.includes(hash)).length / fewest;
  // The samples are too small to compare, as when one text is far longer. The shorter text may be a summary of the
  // longer, so compare their opening words.
  const [opening = [], other = []] = [a, b].map((sketch) =>
    sketch
      .split(' ')
      .slice(isShort(sketch) ? 0 : 1)
      .slice(0, MIN_WORDS_TO_EXTEND),
  );
  return Number(opening.length === MIN_WORDS_TO_EXTEND && opening.join() === other.join());
}

/**
 * Returns the end of the word at `start`, or `start` if no word begins there. The `WORD` pattern is slow, so it is used
 * only for words with non-ASCII characters.
 */
function endOfWord(lowerCase: string, start: number): number {
  for (let end = start; end < lowerCase.length; end++) {
    const code = lowerCase.charCodeAt(end);
    if ((code >= 0x61 && code <= 0x7a) || (code >= 0x30 && code <= 0x39)) continue;
    if (code < 0x80) return end;
    WORD.lastIndex = start;
    return WORD.test(lowerCase) ? WORD.lastIndex : start;
  }
  return lowerCase.length;
}

/** FNV-1a. */
function hashOf(text: string, start = 0, end = text.length): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash;
}

/** The lowest hashes of the pairs of neighbouring words, in rising order. */
function sampleOf(wordHashes: number[]): number[] {
  const sample: number[] = [];
  for (let index = 1; index < wordHashes.length; index++) {
    const pair = Math.imul(wordHashes[index - 1] as number, 31) + (wordHashes[index] as number);
    const hash = Math.imul(pair, 0x9e3779b1) >>> 16;
    let place = sample.length;
    while (place > 0 && (sample[place - 1] as number) > hash) place--;
    if (place === SAMPLE_SIZE || (place > 0 && sample[place - 1] === hash)) continue;
    for (let at = Math.min(sample.length, SAMPLE_SIZE - 1); at > place; at--) sample[at] = sample[at - 1] as number;
    sample[place] = hash;
  }
  return sample;
}

function writeSample(sample: number[]): string {
  const bytes = Buffer.allocUnsafe(2 * sample.length);
  for (let index = 0; index < sample.length; index++) bytes.writeUInt16LE(sample[index] as number, 2 * index);
  return SAMPLED + bytes.toString('base64');
}

function readSample(sketch: string): number[] {
  return [...new Uint16Array(Uint8Array.from(Buffer.from(sketch.slice(SAMPLED.length), 'base64')).buffer)];
}

function isExtended(text: string, longer: string): boolean {
  return text.split(' ').length >= MIN_WORDS_TO_EXTEND && ` ${longer} `.includes(` ${text} `);
}

/**
 * Whether two texts differ by one typo in all, or by at most one typo in each word. A changed number is never a typo.
 */
function differsByTypos(a: string, b: string): boolean {
  if (a.replace(/\D+/g, ' ').trim() !== b.replace(/\D+/g, ' ').trim()) return false;
  const [left, right] = [a.split(' '), b.split(' ')];
  const isSimilarWord = (word: string, index: number): boolean => isWithinOneTypo(word, right[index] ?? '');
  return isWithinOneTypo(a, b) || (left.length === right.length && left.every(isSimilarWord));
}

/**
 * Whether two texts are equal or differ by one typo: a wrong, missing or extra character, or two swapped characters.
 * Texts shorter than three characters must be equal.
 */
function isWithinOneTypo(a: string, b: string): boolean {
  if (a === b) return true;
  const shortest = Math.min(a.length, b.length);
  let [start, end] = [0, 0];
  while (start < shortest && a[start] === b[start]) start++;
  while (start + end < shortest && a.at(-1 - end) === b.at(-1 - end)) end++;
  const [wrong, right] = [a.slice(start, a.length - end), b.slice(start, b.length - end)];
  const isSwap = wrong.length === 2 && right === `${wrong[1]}${wrong[0]}`;
  return shortest >= 3 && (isSwap || (wrong.length <= 1 && right.length <= 1));
}
