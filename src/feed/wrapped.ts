import { htmlToText } from '../text/html.ts';
import { decodeReferences } from '../text/references.ts';
import { nextTag, resumeAfter, type Tag } from '../text/tags.ts';

const ROOT_NAME = /^(?:[\w.-]+:)?(?:rss|feed|rdf)$/;
const FEED_PART = /<(?:[\w.-]{1,64}:)?(?:channel|item|entry|title)[\s>]/i;
const ESCAPED_ROOT = /&lt;(?:[\w.-]{1,64}:)?(?:rss|feed|rdf)[\s&>]/i;
/**
 * Text around a feed is taken as a real page's content if it has these tags. Without them, it is taken as a warning
 * that the server printed.
 */
const PAGE_MARKUP = /<(?:h\d|p|nav|main|article|section|ul|pre|code|textarea|xmp)[\s>]/i;

/**
 * Extracts a feed from an HTML document that merely wraps it, as some templates and proxies produce. Returns undefined
 * for a page that shows a sample feed among text of its own.
 */
export function unwrapFeed(html: string): string | undefined {
  const root = firstTag(html, (name) => ROOT_NAME.test(name));
  if (!root) return escapedFeedIn(html);

  const closing = html.lastIndexOf(`</${html.slice(root.start + 1, root.start + 1 + root.name.length)}`);
  if (closing < root.start) return undefined;
  const end = nextTag(html, closing)?.end ?? html.length;
  const feed = html.slice(root.start, end);
  const around = html.slice(0, root.start) + html.slice(end);
  return FEED_PART.test(feed) && !(PAGE_MARKUP.test(around) && hasWords(around)) ? feed : undefined;
}

/**
 * Extracts an escaped feed from a `pre` element. A browser displays a feed served as plain text in that way, and
 * proxies that drive a browser pass the result on.
 */
function escapedFeedIn(html: string): string | undefined {
  const pre = ESCAPED_ROOT.test(html) ? firstTag(html, (name) => name === 'pre') : undefined;
  const closing = pre && nextTag(html, pre.end);
  if (!pre || closing?.name !== 'pre' || hasWords(html.slice(0, pre.start) + html.slice(closing.end))) return undefined;
  return decodeReferences(html.slice(pre.end, closing.start));
}

function hasWords(html: string): boolean {
  return htmlToText(html.replace(/<title[^<>]*>[^<]*/i, '')) !== '';
}

function firstTag(html: string, isWanted: (name: string) => boolean): Tag | undefined {
  let tag = nextTag(html, 0);
  while (tag && !isWanted(tag.name)) tag = nextTag(html, resumeAfter(html, tag));
  return tag;
}
