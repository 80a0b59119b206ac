import { decodeHTML } from 'entities/decode';
import { htmlToText } from '../text/html.ts';
import { hidden, withoutHidden } from '../text/sanitize/hidden.ts';
import { attributesOf, nextTag, resumeAfter, type Tag } from '../text/tags.ts';
import type { Content } from './entry.ts';
import { isInvisible } from './images.ts';

const VISIBLE = /[^\s\p{Default_Ignorable_Code_Point}]/u;
const STARTS_WITH_WORD = /^\s*(?:<(?:p|div|span|b|i|em|strong)>\s*){0,4}[\p{Lu}\p{Ll}\d]/u;
const MEDIA = /^(?:audio|embed|iframe|object|picture|video|(?:amp|lite)-.+)$/;

/**
 * Chooses among an entry's contents, which are given best first. Returns the first content that has anything visible,
 * or else the first content.
 */
export function chooseContent(contents: Iterable<Content>): Content | undefined {
  let first: Content | undefined;
  for (const content of contents) {
    if (!isBlank(content.html)) return first ? { ...content, listed: first.listed ?? first } : content;
    first ??= content;
  }
  return first;
}

/** Returns the visible text of the content, on one line. */
export function wordsOf({ html }: Content): string {
  return htmlToText(withoutHidden(html));
}

/** Whether the HTML shows nothing. For most content, only the first few tags need to be read. */
function isBlank(html: string): boolean {
  if (STARTS_WITH_WORD.test(html)) return false;
  const end = endOfFirstShown(html);
  if (end === undefined) return true;
  return hidden.trigger.test(html.slice(0, end)) && endOfFirstShown(withoutHidden(html)) === undefined;
}

/**
 * Returns how much of the HTML precedes its first word, or extends through its first image or embed. Returns undefined
 * if it has none of these.
 */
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
  return name === 'img' ? !isInvisible(attributesOf(html.slice(start, end))) : MEDIA.test(name);
}
