import { truncate } from 'busybird';
import { html, type Markup } from './markup.ts';

/** These scripts put no space between words, so they are compared character by character. */
const UNSPACED = String.raw`\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;
const WORDS = new RegExp(String.raw`[${UNSPACED}]\p{M}*|[^\s${UNSPACED}]+\s*|\s+`, 'gu');
/**
 * The time of a diff grows with the product of these two limits. Texts that differ in more words are shown as replaced
 * whole.
 */
const MOST_CHARACTERS = 50_000;
const MOST_CHANGED_WORDS = 500;
/** How many unchanged words are shown on each side of a change. */
const CONTEXT = 12;

/** Renders the difference of two texts, with `<del>` around removed words and `<ins>` around added words. */
export async function wordDiff(before: string, after: string): Promise<Markup> {
  const { diffArrays } = await import('diff');
  const [old, current] = [wordsOf(before), wordsOf(after)];
  const runs = diffArrays(old, current, { maxEditLength: MOST_CHANGED_WORDS }) ?? [
    { value: old, removed: true, added: false },
    { value: current, removed: false, added: true },
  ];
  const parts = runs.map(({ value: words, removed, added }, index) => {
    if (!removed && !added) return shorten(words, index > 0, index < runs.length - 1);
    const text = words.join('');
    const changed = text.trimEnd();
    const space = text.slice(changed.length);
    return html`${changed && (removed ? html`<del>${changed}</del>` : html`<ins>${changed}</ins>`)}${space}`;
  });
  const isCut = Math.max(before.length, after.length) > MOST_CHARACTERS;
  return html`${parts}${isCut && html`<i>(Only the first ${MOST_CHARACTERS.toLocaleString('en')} characters were compared.)</i>`}`;
}

/**
 * Splits a text into words, each with the space that follows it. A space is added after the last word, so that it
 * equals the same word in the middle of the other text.
 */
function wordsOf(text: string): string[] {
  return (text && `${truncate(text, MOST_CHARACTERS)} `).match(WORDS) ?? [];
}

/** Shortens a run of unchanged words to the words that are near a change. */
function shorten(words: string[], followsChange: boolean, precedesChange: boolean): string {
  if (words.length <= 2 * CONTEXT) return words.join('');
  const head = followsChange ? words.slice(0, CONTEXT) : [];
  const tail = precedesChange ? words.slice(-CONTEXT) : [];
  return [...head, '… ', ...tail].join('');
}
