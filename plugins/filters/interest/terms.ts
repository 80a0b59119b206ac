import { htmlToText, type Status, variablesOf } from 'busybird';
import { wordsOf } from '../../words/words.ts';

/** How many characters of the text, and of the content, are read. */
const LONGEST_TEXT = 1500;
/** Only this many characters of `content_html` are converted to text. */
const LONGEST_HTML = 20_000;
/** A word in the status's text counts this many times as much as a word in its content. */
const TEXT_WEIGHT = 2;

/** The features of a status that the model uses. */
export interface StatusTerms {
  /** How often each stem occurs. */
  words: Map<string, number>;
  /**
   * The status's feed, author and site, such as `site example.org`. The space keeps these terms distinct from stems.
   */
  origins: string[];
}

/** The terms of a status, with a label for each that a person can read. */
export function termsOf(status: Status, feedTitle = ''): StatusTerms & { labels: Map<string, string> } {
  const { text, author, link } = variablesOf(status);
  const content = typeof status.content_html === 'string' ? htmlToText(status.content_html.slice(0, LONGEST_HTML)) : '';
  const words = new Map<string, number>();
  const labels = new Map<string, string>();
  const count = (passage: string, weight: number): void => {
    for (const { stem, written, isCommon } of wordsOf(passage.slice(0, LONGEST_TEXT))) {
      if (isCommon) continue;
      words.set(stem, (words.get(stem) ?? 0) + weight);
      if (!labels.has(stem)) labels.set(stem, written);
    }
  };
  count(text, content ? TEXT_WEIGHT : 1);
  count(content, 1);

  const origins: string[] = [];
  const addOrigin = (kind: string, value: unknown, label = value): void => {
    if (typeof value !== 'string' || value === '') return;
    const term = `${kind} ${value.toLowerCase()}`;
    origins.push(term);
    labels.set(term, `the ${kind} ${label}`);
  };
  addOrigin('feed', status.busybird?.feed ?? status.user?.screen_name, feedTitle || undefined);
  addOrigin('author', author);
  addOrigin('site', URL.parse(link)?.hostname.replace(/^www\./, ''));
  return { words, origins, labels };
}
