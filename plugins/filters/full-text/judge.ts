import type { ArticlePage } from './page.ts';
import { picturesLostIn } from './pictures.ts';
import { WALLS, type Wall } from './walls.ts';

/** What the feed says of an article. The title and summary are plain text. */
export interface FeedExcerpt {
  title: string;
  summary: string;
  html: string;
}

/** In characters: a notice of a few sentences, and a text of a few paragraphs. */
const NOTICE = 600;
const BRIEF = 1500;
/** The share of the entry's terms from which a text is on its subject, and that which any text may have by chance. */
const RELATED = 0.5;
const CHANCE = 0.2;
/** With fewer terms than this, as in "Comments" or "Read more", an entry does not say what its article is about. */
const TELLING_TERMS = 4;

/** Scripts that put no space between words, or join endings to them, are compared by pairs of characters. */
const UNSPACED = '\\p{scx=Han}\\p{scx=Hiragana}\\p{scx=Katakana}\\p{sc=Hangul}\\p{sc=Thai}';
const PAIR = new RegExp(`(?=([${UNSPACED}]{2}))`, 'gu');
/** Short words are mostly grammar, and so are the ends of long ones. */
const STEM = /([\p{L}\p{M}\p{N}]{4,5})[\p{L}\p{M}\p{N}]*/gu;
const UNSPACED_RUN = new RegExp(`[${UNSPACED}]+`, 'gu');

/** Why the page should not take the place of the entry's summary, or undefined if it should. */
export function objectionTo(page: ArticlePage, entry: FeedExcerpt): string | undefined {
  const text = page.paragraphs.join(' ');
  const [title, summary, found] = [termsOf(entry.title), termsOf(entry.summary), termsOf(text)];
  const known = new Set([...title, ...summary]);
  const likeness = Math.max(shareOf(title, found), shareOf(summary, found));
  const isRelated = likeness >= RELATED;
  // A wall may repeat the title and the summary, so it is judged by what it adds to them.
  const added = page.paragraphs.filter((paragraph) => shareOf(termsOf(paragraph), known) < 1 - CHANCE);
  const length = lengthOf(added);

  const wall = isRelated ? wallAfterTeaser(added, page, entry) : wallInstead(added, page, known.size >= TELLING_TERMS);
  if (wall) return `the page is ${wall.name}`;
  if (page.hasGate && length < NOTICE) return 'the page asks for a login, a payment or a check';

  const hasItsTitle = shareOf(title, termsOf(page.title)) >= RELATED;
  const isStranger = known.size >= TELLING_TERMS && likeness <= CHANCE;
  if (
    isStranger &&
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

/** Whether a later page of an article, of which the entry says nothing, is a wall. */
export function isWall(page: ArticlePage): boolean {
  return (
    (page.hasGate && lengthOf(page.paragraphs) < NOTICE) || wallInstead(page.paragraphs, page, false) !== undefined
  );
}

/** A text on the entry's subject gets the benefit of the doubt: it must be brief, and speak as a wall does. */
function wallAfterTeaser(added: string[], page: ArticlePage, { title, summary }: FeedExcerpt): Wall | undefined {
  if (lengthOf(added) >= BRIEF) return undefined;
  return WALLS.find(({ topic, phrase, hasTeaser }) => {
    const isItsSubject = topic.test(`${title} ${summary}`);
    if (isItsSubject) return page.hasControls && lengthOf(added) < NOTICE && phrase.test(added[0] ?? '');
    if (hasTeaser) return added.slice(-3).some((paragraph) => phrase.test(paragraph));
    return isMostly(added, topic) && added.some((paragraph) => phrase.test(paragraph));
  });
}

/** A text that the entry does not vouch for needs more signs of a wall the longer it is. */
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

/** A character of an unspaced script says about as much as three letters. */
function lengthOf(paragraphs: string[]): number {
  const text = paragraphs.join('');
  return text.length + 2 * (text.length - text.replace(UNSPACED_RUN, '').length);
}
