import { decodeHTML } from 'entities/decode';
import { htmlToText } from '../text/html.ts';
import { hidden, withoutHidden } from '../text/sanitize/hidden.ts';
import { attributesOf, nextTag, resumeAfter, type Tag } from '../text/tags.ts';
import type { Content } from './entry.ts';
import { isUnseen } from './images.ts';

const VISIBLE = /[^\s\p{Default_Ignorable_Code_Point}]/u;
const STARTS_WITH_WORD = /^\s*(?:<(?:p|div|span|b|i|em|strong)>\s*){0,4}[\p{Lu}\p{Ll}\d]/u;
const MEDIA = /^(?:audio|embed|iframe|object|picture|video|(?:amp|lite)-.+)$/;

/** Chooses among the contents of an entry, which come best first: the first that shows anything, else the first. */
export function chooseContent(contents: Iterable<Content>): Content | undefined {
  let first: Content | undefined;
  for (const content of contents) {
    if (!isBlank(content.html)) return first ? { ...content, listed: first.listed ?? first } : content;
    first ??= content;
  }
  return first;
}

/** The words that a reader would see, on one line. */
export function wordsOf({ html }: Content): string {
  return htmlToText(withoutHidden(html));
}

/** Most content is decided by its first few tags. */
function isBlank(html: string): boolean {
  if (STARTS_WITH_WORD.test(html)) return false;
  const end = endOfFirstShown(html);
  if (end === undefined) return true;
  return hidden.sign.test(html.slice(0, end)) && endOfFirstShown(withoutHidden(html)) === undefined;
}

/** How far one must read to meet a word, an image or an embed. */
function endOfFirstShown(html: string): number | undefined {
  for (let position = 0; ; ) {
    const tag = nextTag(html, position);
    if (VISIBLE.test(decodeHTML(html.slice(position, tag?.start)))) return position;
    if (!tag) return undefined;
    if (isMedia(html, tag)) return tag.end;
    position = resumeAfter(html, tag);
  }
}

function isMedia(html: string, { name, start, end }: Tag): boolean {
  return name === 'img' ? !isUnseen(attributesOf(html.slice(start, end))) : MEDIA.test(name);
}
