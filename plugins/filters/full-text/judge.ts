import type { ArticlePage } from './page.ts';
import { picturesLostIn } from './pictures.ts';
import { WALLS, type Wall } from './walls.ts';

/** What the feed says of an article. The title and summary are plain text. */
export interface FeedExcerpt {
  title: string;
  summary: string;
  html: string;
}

/** Lengths in characters: NOTICE is a text of a few sentences, and BRIEF is a text of a few paragraphs. */
const NOTICE = 600;
const BRIEF = 1500;
/**
 * A text with at least the share RELATED of the entry's terms is on the entry's subject. Any text may have up to the
 * share CHANCE by coincidence.
 */
const RELATED = 0.5;
const CHANCE = 0.2;
/** With fewer terms than this, as in "Comments" or "Read more", an entry does not say what its article is about. */
const TELLING_TERMS = 4;

/**
 * Writing systems that put no spaces between words, or attach endings to words. They are compared by character pairs.
 */
const UNSPACED = '\\p{scx=Han}\\p{scx=Hiragana}\\p{scx=Katakana}\\p{sc=Hangul}\\p{sc=Thai}';
const PAIR = new RegExp(`(?=([${UNSPACED}]{2}))`, 'gu');
/**
 * Captures the first four or five characters of a word. Shorter words and the endings of longer words are mostly
 * grammar.
 */
const STEM = /([\p{L}\p{M}\p{N}]{4,5})[\p{L}\p{M}\p{N}]*/gu;
const UNSPACED_RUN = new RegExp(`[${UNSPACED}]+`, 'gu');

/** Returns the reason why the page should not replace the entry's summary, or undefined if it should. */
export function objectionTo(page: ArticlePage, entry: FeedExcerpt): string | undefined {
  const text = page.paragraphs.join(' ');
  const [title, summary, found] = [termsOf(entry.title), termsOf(entry.summary), termsOf(text)];
  const known = new Set([...title, ...summary]);
  const likeness = Math.max(shareOf(title, found), shareOf(summary, found));
  const isRelated = likeness >= RELATED;
  // A wall may repeat the entry's title and summary, so only the paragraphs that add something are judged.
  const added = page.paragraphs.filter((paragraph) => shareOf(termsOf(paragraph), known) < 1 - CHANCE);
  const length = lengthOf(added);

  const wall = isRelated ? wallAfterTeaser(added, page, entry) : wallInstead(added, page, known.size >= TELLING_TERMS);
  if (wall) return `the page is ${wall.name}`;
  if (page.hasGate && length < NOTICE) return 'the page asks for a login, a payment or a check';

  const hasItsTitle = shareOf(title, termsOf(page.title)) >= RELATED;
  const isUnrelated = known.size >= TELLING_TERMS && likeness <= CHANCE;
  if (
    isUnrelated &&
    (hasItsTitle ? page.hasControls && length < NOTICE : length < (page.hasControls ? BRIEF : NOTICE))
  ) {
    return 'the page is short, and shares next to nothing with the entry';
  }
  const isSmallPrint =
    length < BRIEF && Math.max(...[title, summary].map((terms) => shareOf(terms, termsOf(added.join(' '))))) < RELATED;
  if (isSmallPrint && picturesLostIn(page.article, entry).length > 0)
    return 'the entry is a picture, which the page’s text lacks';
  return text.length < entry.summary.length ? 'the article is shorter' : undefined;
}

/** Whether a later page of an article is a wall. The entry cannot help here, as it describes only the first page. */
export function isWall(page: ArticlePage): boolean {
  return (
    (page.hasGate && lengthOf(page.paragraphs) < NOTICE) || wallInstead(page.paragraphs, page, false) !== undefined
  );
}

/**
 * Looks for a wall in a text that is on the entry's subject. Such a text gets the benefit of the doubt: it counts as a
 * wall only if it is brief and has one of the wall's phrases.
 */
function wallAfterTeaser(added: string[], page: ArticlePage, { title, summary }: FeedExcerpt): Wall | undefined {
  if (lengthOf(added) >= BRIEF) return undefined;
  return WALLS.find(({ topic, phrase, hasTeaser }) => {
    const isItsSubject = topic.test(`${title} ${summary}`);
    if (isItsSubject) return page.hasControls && lengthOf(added) < NOTICE && phrase.test(added[0] ?? '');
    if (hasTeaser) return added.slice(-3).some((paragraph) => phrase.test(paragraph));
    return isMostly(added, topic) && added.some((paragraph) => phrase.test(paragraph));
  });
}

/**
 * Looks for a wall in a text that does not resemble the entry. The longer the text, the more signs of a wall are
 * needed.
 */
function wallInstead(added: string[], page: ArticlePage, isEntryTelling: boolean): Wall | undefined {
  const text = [page.title, ...added].join(' ');
  const length = lengthOf(added);
  return (
    WALLS.find(({ topic, phrase }) => phrase.test(text) && (length < BRIEF || isMostly(added, topic))) ??
    WALLS.find(({ topic }) => {
      if (length < NOTICE) return isEntryTelling ? topic.test(text) : page.hasControls && isMostly(added, topic);
      return isEntryTelling && isMostly(added, topic) && (length < BRIEF || page.hasControls);
    })
  );
}

function isMostly(paragraphs: string[], topic: RegExp): boolean {
  return lengthOf(paragraphs.filter((paragraph) => topic.test(paragraph))) * 2 > lengthOf(paragraphs);
}

function termsOf(text: string): Set<string> {
  const folded = text.normalize('NFKC').toLowerCase();
  const matches = [...folded.matchAll(PAIR), ...folded.replace(UNSPACED_RUN, ' ').matchAll(STEM)];
  return new Set(matches.map(([, term = '']) => term));
}

/** The share of `terms` that are among `others`. A single term is no evidence. */
function shareOf(terms: Set<string>, others: Set<string>): number {
  return terms.size < 2 ? 0 : [...terms].filter((term) => others.has(term)).length / terms.size;
}

/**
 * The length of the text, in which a character of an UNSPACED script counts as three letters, as it says about as much.
 */
function lengthOf(paragraphs: string[]): number {
  const text = paragraphs.join('');
  return text.length + 2 * (text.length - text.replace(UNSPACED_RUN, '').length);
}
