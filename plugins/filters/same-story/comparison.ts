import { isNumber, type Word, wordsOf } from '../../words/words.ts';
import type { StoryReport } from './report.ts';

const FEWEST_SHARED = 3;
/**
 * Two titles follow the same template if at least this share of each title's words is in the other, in the same order.
 */
const TEMPLATE_SHARE = 0.5;
/** Titles that follow the same template also differ in at most this many places, not counting numbers. */
const MOST_BLANKS = 2;
/** Words that announce a software release. Without such a word in the title, 7.1 may be a magnitude or a price. */
const RELEASE_WORDS = /\b(?:releas|version|announc|availabl|updat|is out\b)|リリース|公開|发布|發布|출시/i;
const BEFORE_A_NAME = new Set(['for', 'in', 'of']);

interface Text {
  title: Word[];
  all: Word[];
  stems: Set<string>;
  isRelease: boolean;
}

/**
 * Compares two reports word by word. A similarity score cannot tell when the few words that differ are the important
 * ones.
 */
export class Comparison {
  readonly #texts: [Text, Text];

  constructor(one: StoryReport, other: StoryReport) {
    this.#texts = [textOf(one), textOf(other)];
  }

  /** The words that both reports have, except common words, spelt as in the first report. */
  get shared(): string[] {
    const [one, other] = this.#texts;
    const byStem = new Map<string, string>();
    let last: Word | undefined;
    let start = '';
    for (const [index, word] of one.all.entries()) {
      if (word.isCommon || !other.stems.has(word.stem)) continue;
      const goesOn = word.overlaps && last === one.all[index - 1];
      if (!goesOn && byStem.has(word.stem)) continue;
      if (!goesOn) start = word.stem;
      byStem.set(start, goesOn ? byStem.get(start) + ([...word.written].at(-1) ?? '') : word.written);
      last = word;
    }
    return [...byStem.values()];
  }

  get mayBeOneStory(): boolean {
    const [one, other] = this.#texts;
    // Whole numbers are mostly dates and counts.
    const shared = [...one.stems].filter((stem) => other.stems.has(stem) && !/^\d+$/.test(stem));
    return (
      shared.length >= FEWEST_SHARED &&
      (hasSubjectOf(one, other) || hasSubjectOf(other, one)) &&
      !(hasOtherVersion(one, other) && hasOtherVersion(other, one)) &&
      !followOneTemplate(one, other)
    );
  }
}

function textOf({ title, opening }: StoryReport): Text {
  const head = wordsOf(title);
  const all = [...head, ...wordsOf(opening)];
  const stems = new Set(all.filter(({ isCommon }) => !isCommon).map(({ stem }) => stem));
  return { title: head, all, stems, isRelease: RELEASE_WORDS.test(title) };
}

/**
 * Whether the first text has a significant word of the second text's title. Words that only the openings share may be
 * boilerplate.
 */
function hasSubjectOf({ stems }: Text, { title }: Text): boolean {
  return title.some((word) => !word.isCommon && !isNumber(word) && stems.has(word.stem));
}

function versionsOf({ title, isRelease }: Text): Word[] {
  return title.filter(({ written }) => (isRelease ? /^v?\d+\.\d/i : /^v\d+\.|^\d+\.\d+\.\d/i).test(written));
}

function hasOtherVersion(one: Text, { stems }: Text): boolean {
  const versions = versionsOf(one);
  return versions.length > 0 && !versions.some(({ stem }) => stems.has(stem));
}

/**
 * Whether the titles follow one template, but each has a name that the other report never mentions, such as "Weather
 * warning for Berlin" and "Weather warning for Paris".
 */
function followOneTemplate(one: Text, other: Text): boolean {
  const [own, theirs] = blanksOf(one.title, other.title);
  const fits = (text: Text, blanks: Word[], { stems }: Text): boolean => {
    const words = blanks.filter((word) => !isNumber(word));
    const places = words.filter((word) => !words.includes(text.title[text.title.indexOf(word) - 1] as Word));
    return (
      words.length <= (1 - TEMPLATE_SHARE) * text.title.length &&
      places.length <= MOST_BLANKS &&
      words.some((word) => !word.isCommon && !stems.has(word.stem) && isName(word, text))
    );
  };
  return fits(one, own, other) && fits(other, theirs, one);
}

/** Returns the words that remain of each title after removing the words that both have in the same order. */
function blanksOf(one: Word[], other: Word[]): [Word[], Word[]] {
  const template = new Set<Word>();
  let next = 0;
  for (const word of one) {
    const found = other.findIndex(({ stem }, index) => index >= next && stem === word.stem);
    if (found < 0) continue;
    template.add(word).add(other[found] as Word);
    next = found + 1;
  }
  return [one.filter((word) => !template.has(word)), other.filter((word) => !template.has(word))];
}

/** Whether a word of the title looks like a name. Other words may just be synonyms, such as "hits" and "strikes". */
function isName(word: Word, text: Text): boolean {
  const { title, all } = text;
  const before = title[title.indexOf(word) - 1];
  if (!before || BEFORE_A_NAME.has(before.stem) || text.isRelease || versionsOf(text).length > 0) return true;
  const isLowerCase = ({ written }: Word): boolean => /^\p{Ll}+$/u.test(written);
  const isTitleCase = title.every((one) => one.isCommon || !isLowerCase(one));
  const uses = isTitleCase ? all.slice(title.length).filter(({ stem }) => stem === word.stem) : [word];
  return uses.length > 0 ? !uses.some(isLowerCase) : all.length === title.length && /^\p{Lu}/u.test(word.written);
}
