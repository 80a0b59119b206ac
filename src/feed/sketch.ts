/**
 * A sketch is a small stand-in for a text, from which one can tell whether another text says much the same. That of a
 * short text is its words. That of a longer one is a sample of its pairs of neighbouring words: the lowest of their hashes.
 */

const MOST_WORDS_OF_SHORT = 12;
const LONGEST_SHORT = 200;
const SAMPLE_SIZE = 32;
/** Starts the sketch of a longer text. No word has it. */
const SAMPLED = '#';
/** Only this many characters of a text are sketched. */
const LONGEST_READ = 20_000;
/** A text of at least this many words is still the same text when something is added to it. */
const FEWEST_WORDS_TO_EXTEND = 4;

const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;
/** In a script without spaces, each character counts as a word, and so does a symbol such as an emoji. */
const WORD = new RegExp(`[${UNSPACED}\\p{So}]|(?:(?![${UNSPACED}])[\\p{L}\\p{N}\\p{M}])+`, 'gu');
const NOT_ASCII = /[^\0-\x7f]/;
/** Such as "(12 replies)". */
const COUNTER = /[([]\d{1,9} [^\s\d()[\]]{1,20}[)\]]/g;

export function sketchOf(text: string): string {
  const plain = text.slice(0, LONGEST_READ).toLowerCase().replace(COUNTER, ' ');
  const words = plain.match(NOT_ASCII.test(plain) ? WORD : /[a-z\d]+/g) ?? [];
  const short = words.length <= MOST_WORDS_OF_SHORT ? words.join(' ') : undefined;
  if (short !== undefined && short.length <= LONGEST_SHORT) return short;
  return SAMPLED + Buffer.from(Uint16Array.from(sampleOf(words)).buffer).toString('base64');
}

export function isShort(sketch: string): boolean {
  return !sketch.startsWith(SAMPLED);
}

/**
 * How much of one text the other has kept, from 0 to 1. In a short text every word matters ("the site is down", "the
 * site is up"), so two of those have kept all or nothing.
 */
export function shareKept(a: string, b: string): number {
  if (a === b) return a === '' ? 0 : 1;
  if (isShort(a) && isShort(b)) return Number(differsByTypos(a, b) || isExtended(a, b) || isExtended(b, a));
  const samples = [a, b].map((sketch) => (isShort(sketch) ? sampleOf(sketch.split(' ')) : readSample(sketch)));
  // A full sample tells nothing of the hashes above its last.
  const limit = Math.min(...samples.map((sample) => sample[SAMPLE_SIZE - 1] ?? Infinity));
  const [left = [], right = []] = samples.map((sample) => sample.filter((hash) => hash <= limit));
  const fewest = Math.min(left.length, right.length);
  return fewest < FEWEST_WORDS_TO_EXTEND - 1 ? 0 : left.filter((hash) => right.includes(hash)).length / fewest;
}

function sampleOf(words: string[]): number[] {
  const hashes = new Uint16Array(Math.max(words.length - 1, 0));
  let previous = 0;
  for (const [index, word] of words.entries()) {
    let hash = 0x811c9dc5;
    for (let at = 0; at < word.length; at++) hash = Math.imul(hash ^ word.charCodeAt(at), 0x01000193);
    if (index > 0) hashes[index - 1] = Math.imul(Math.imul(previous, 31) + hash, 0x9e3779b1) >>> 16;
    previous = hash;
  }
  const sample: number[] = [];
  for (const hash of hashes.sort()) if (hash !== sample.at(-1) && sample.push(hash) === SAMPLE_SIZE) break;
  return sample;
}

function readSample(sketch: string): number[] {
  return [...new Uint16Array(Uint8Array.from(Buffer.from(sketch.slice(SAMPLED.length), 'base64')).buffer)];
}

function isExtended(text: string, longer: string): boolean {
  return text.split(' ').length >= FEWEST_WORDS_TO_EXTEND && ` ${longer} `.includes(` ${text} `);
}

/** One slip in the whole text, or one in each of several words. Another number is never a slip. */
function differsByTypos(a: string, b: string): boolean {
  if (a.replace(/\D+/g, ' ').trim() !== b.replace(/\D+/g, ' ').trim()) return false;
  const [left, right] = [a.split(' '), b.split(' ')];
  const isWordMended = (word: string, index: number): boolean => isOneSlip(word, right[index] ?? '');
  return isOneSlip(a, b) || (left.length === right.length && left.every(isWordMended));
}

/** A character that is wrong, missing or extra, or two that are swapped, in a text of three or more. */
function isOneSlip(a: string, b: string): boolean {
  if (a === b) return true;
  const shortest = Math.min(a.length, b.length);
  let [start, end] = [0, 0];
  while (start < shortest && a[start] === b[start]) start++;
  while (start + end < shortest && a.at(-1 - end) === b.at(-1 - end)) end++;
  const [wrong, right] = [a.slice(start, a.length - end), b.slice(start, b.length - end)];
  const isSwap = wrong.length === 2 && right === `${wrong[1]}${wrong[0]}`;
  return shortest >= 3 && (isSwap || (wrong.length <= 1 && right.length <= 1));
}
