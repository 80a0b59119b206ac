import { unescape as decodePercents } from 'node:querystring';
import { escapeHtml } from './html.ts';
import { LAST_SOURCES, LAZY_SOURCES, LAZY_SRCSETS, SRCSET_CANDIDATE } from './image-source.ts';
import { attributesOf, nextTag, replaceAttributes, resumeAfter } from './tags.ts';

const MAX_LINK_LENGTH = 8192;
/**
 * Resolving links may add at most this many times the HTML's length, so that a long base and many short links cannot
 * exhaust memory.
 */
const MAX_GROWTH = 10;

const PLAIN_LINK = /^https?:\/\/[a-z][a-z\d.-]*\.[a-z]+(?:[/?#][!#-;=?-[\]-_a-~]*)?$/;
const SCHEME = /^\s*[a-z][a-z\d+.-]*:/i;
const MAY_HOLD_RELATIVE_LINK = /=(?:(?<=(?:href|src|poster)\s*=)(?!["']?https?:)|(?<=srcset\s*=))/i;
const MAY_HOLD_LAZY_LINK = /\sdata[-=]|lazy-src/i;
const MAY_HOLD_TARGET = /=(?<=\s(?:id|name)\s*=)/i;
const MAY_HOLD_FRAGMENT = /#(?<!&#)/;
/** Match the start of each possible fragment and target id, up to the first character that would need decoding. */
const FRAGMENT_STARTS = /#(?<!&#)[\w:.-]{0,64}[%&]?/g;
const TARGET_STARTS = /=(?<=\s(?:id|name)\s*=)\s*["']?([\w:.-]{0,64}&?)/gi;

/** A group of attributes that hold links. `trigger` matches every tag in which one of them may need resolving. */
interface LinkAttributes {
  trigger: RegExp;
  links: ReadonlySet<string>;
  srcsets: readonly string[];
}

const STANDARD: LinkAttributes = {
  trigger: MAY_HOLD_RELATIVE_LINK,
  links: new Set(['href', 'src', 'poster']),
  srcsets: ['srcset'],
};
const LAZY: LinkAttributes = {
  trigger: MAY_HOLD_LAZY_LINK,
  links: new Set([...LAZY_SOURCES, ...LAST_SOURCES, 'data-poster', 'data']),
  srcsets: LAZY_SRCSETS,
};

/**
 * Makes a link absolute. Returns undefined unless the result is an http or https URL.
 *
 * @example
 * resolveLink('../about', 'https://example.org/blog/'); // 'https://example.org/about'
 */
export function resolveLink(link: string | undefined, base?: string): string | undefined {
  const trimmed = link?.trim();
  if (!trimmed || trimmed.length > MAX_LINK_LENGTH) return undefined;
  if (PLAIN_LINK.test(trimmed)) return trimmed;
  const url = URL.parse(trimmed, base);
  const isWeb = url?.protocol === 'https:' || url?.protocol === 'http:';
  return isWeb && url.href.length <= MAX_LINK_LENGTH ? url.href : undefined;
}

/** Like `resolveLink`, but `//host/path` needs no base. */
export function resolveShownLink(link: string | undefined, base?: string): string | undefined {
  return resolveLink(base === undefined ? link?.replace(/^\s*\/\//, 'https://') : link, base);
}

/**
 * Returns a function that gives a link's decoded fragment if the link points into the page at `address`, and undefined
 * otherwise.
 */
export function fragmentsIn(address: string | undefined): (link: string) => string | undefined {
  const ownPage = address && pageOf(address);
  return (link) => {
    const at = link.indexOf('#');
    if (at < 0) return undefined;
    const page = link.slice(0, at).trim();
    return page && pageOf(page) !== ownPage ? undefined : decodePercents(link.slice(at + 1).trim());
  };
}

/**
 * Normalises a page's URL for comparison. Feeds add `utm_` parameters to an entry's link, but not to links inside it.
 */
function pageOf(link: string): string {
  return withoutScheme(link)
    .replace(/#.*|[?&]utm_[^&#]*/gs, '')
    .replace(/\/$/, '');
}

/**
 * Makes relative links absolute: in `href`, `src`, `srcset` and `poster`, and in the attributes of lazy images, such as
 * `data-src`. A link to a footnote in the same HTML stays within it. It does not sanitise anything.
 */
export function resolveLinksInHtml(html: string, base: string | undefined): string {
  return refineLinks(resolveStandardLinks(html, base), base);
}

/** The first half of `resolveLinksInHtml`: resolves the links in standard HTML attributes. */
export function resolveStandardLinks(html: string, base: string | undefined): string {
  return base === undefined ? html : resolveAttributes(html, base, STANDARD);
}

/**
 * The second half of `resolveLinksInHtml`: resolves lazy-loading attributes, and shortens footnote links to fragments.
 */
export function refineLinks(html: string, base: string | undefined): string {
  return base === undefined ? html : shortenFootnoteLinks(resolveAttributes(html, base, LAZY), base);
}

function resolveAttributes(html: string, base: string, { trigger, links, srcsets }: LinkAttributes): string {
  let allowance = html.length * MAX_GROWTH + base.length;
  const resolve = (link: string): string => {
    if (allowance < 0 || SCHEME.test(link)) return link;
    allowance -= base.length;
    return resolveLink(link, base) ?? link;
  };
  return rewriteAttributes(html, trigger, (name, value) => {
    if (srcsets.includes(name)) return value.replace(SRCSET_CANDIDATE, (_, link, size) => resolve(link) + size);
    return links.has(name) ? resolve(value) : value;
  });
}

function shortenFootnoteLinks(html: string, base: string): string {
  if (!mayLinkToItself(html)) return html;
  const fragmentOf = fragmentsIn(base);
  let targets: Set<string | undefined> | undefined;
  return rewriteAttributes(html, MAY_HOLD_FRAGMENT, (name, value) => {
    const fragment = name === 'href' && fragmentOf(value);
    if (!fragment) return value;
    targets ??= targetsIn(html);
    return targets.has(fragment) ? value.slice(value.indexOf('#')) : value;
  });
}

/** A quick test of whether HTML may link to one of its own ids, so that most HTML need not be walked tag by tag. */
function mayLinkToItself(html: string): boolean {
  const fragments = html.includes('#') && MAY_HOLD_TARGET.test(html) && html.match(FRAGMENT_STARTS);
  if (!fragments) return false;
  const targets = new Set(Array.from(html.matchAll(TARGET_STARTS), ([, start]) => `#${start}`));
  const isUnclear = (start: string): boolean => /^#$|[%&]$/.test(start);
  return fragments.some((start) => targets.has(start) || isUnclear(start)) || [...targets].some(isUnclear);
}

function targetsIn(html: string): Set<string | undefined> {
  const targets = new Set<string | undefined>();
  for (const { source } of tagsMatching(html, MAY_HOLD_TARGET)) {
    const attributes = attributesOf(source);
    targets.add(attributes.get('id')).add(attributes.get('name'));
  }
  return targets;
}

function rewriteAttributes(html: string, trigger: RegExp, rewrite: (name: string, value: string) => string): string {
  if (!trigger.test(html)) return html;
  let result = '';
  let copied = 0;
  for (const { start, source } of tagsMatching(html, trigger)) {
    result += html.slice(copied, start);
    result += replaceAttributes(source, (name, value) => {
      const rewritten = rewrite(name, value);
      return rewritten === value ? undefined : escapeHtml(rewritten);
    });
    copied = start + source.length;
  }
  return result + html.slice(copied);
}

function* tagsMatching(html: string, trigger: RegExp): Generator<{ start: number; source: string }> {
  for (let tag = nextTag(html, 0); tag; tag = nextTag(html, resumeAfter(html, tag))) {
    const source = html.slice(tag.start, tag.end);
    if (tag.name && trigger.test(source)) yield { start: tag.start, source };
  }
}

/** Removes `http://` or `https://`, so that a link or an id compares equal after a site moves to https. */
export function withoutScheme(link: string): string {
  return link.replace(/^https?:\/\//i, '');
}
