import { nextTag, resumeAfter, VOID_ELEMENTS } from './tags.ts';

/** Elements whose closing tag may be left out, so that many of them in a row do not count as nesting. */
const SELF_ENDING = new Set(['', 'p', 'li', 'dt', 'dd', 'tr', 'td', 'th', 'option']);
/** SVG shapes, which may be self-closing. One drawing can have thousands of them. */
const SHAPES = new Set('circle ellipse line path polygon polyline rect stop use'.split(' '));

/**
 * Throws if HTML has more tags or deeper nesting than `limits` allows. Parsers that build a tree are very slow on such
 * input.
 */
export function checkHtmlLimits(html: string, limits: { depth: number; tags: number }): void {
  const open: string[] = [];
  let tags = 0;
  for (let tag = nextTag(html, 0); tag; tag = nextTag(html, resumeAfter(html, tag))) {
    if (++tags > limits.tags) throw new Error(`the HTML is over the limit of ${limits.tags} tags`);
    if (SELF_ENDING.has(tag.name) || VOID_ELEMENTS.has(tag.name)) continue;
    if (SHAPES.has(tag.name) && html.startsWith('/>', tag.end - 2) && open.includes('svg')) continue;
    if (!tag.isClosing) open.push(tag.name);
    else if (open.includes(tag.name)) open.length = open.lastIndexOf(tag.name);
    if (open.length > limits.depth) throw new Error(`the HTML is over the limit of ${limits.depth} levels of nesting`);
  }
}
