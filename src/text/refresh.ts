import { resolveLink } from './links.ts';
import { attributesOf, nextTag, resumeAfter } from './tags.ts';

const DELAY_AND_TARGET = /^\s*([\d.]*)[\s;,]*(?:url\s*=\s*)?(?:"([^"]*)|'([^']*)|(.*))/is;
/** A page that waits longer than this many seconds is meant to be read, so its refresh does not count as a redirect. */
const LONGEST_DELAY = 60;
/** Nobody is expected to read a page in this many seconds. */
const PROMPT_DELAY = 10;

/** Where a page sends its reader with a meta refresh. */
export interface Refresh {
  /** An absolute http or https address. */
  url: string;
  /**
   * False if the refresh is delayed, or applies only to browsers without scripts. The page may then have its own
   * content.
   */
  isPrompt: boolean;
}

/**
 * Reads the meta refresh of the page at `url`. Returns undefined if the refresh only reloads the page, or waits over a
 * minute.
 *
 * @example
 * refreshOf('<meta http-equiv="refresh" content="0; url=/new">', 'https://example.org/old')?.url;
 */
export function refreshOf(html: string, url: string): Refresh | undefined {
  let base: string | undefined;
  let isInNoscript = false;
  for (let tag = nextTag(html, 0); tag; tag = nextTag(html, resumeAfter(html, tag))) {
    if (tag.name === 'noscript') isInNoscript = !tag.isClosing;
    if (tag.name !== 'meta' && tag.name !== 'base') continue;
    const attributes = attributesOf(html.slice(tag.start, tag.end));
    if (tag.name === 'base') base ??= resolveLink(attributes.get('href'), url);
    if (attributes.get('http-equiv')?.trim().toLowerCase() !== 'refresh') continue;

    const [, seconds, double, single, bare] = DELAY_AND_TARGET.exec(attributes.get('content') ?? '') ?? [];
    const target = resolveLink(double ?? single ?? bare, base ?? url);
    const delay = Number(seconds);
    if (target && delay <= LONGEST_DELAY && withoutFragment(target) !== withoutFragment(url)) {
      return { url: target, isPrompt: delay <= PROMPT_DELAY && !isInNoscript };
    }
  }
  return undefined;
}

function withoutFragment(url: string): string {
  return url.replace(/#.*/s, '');
}
