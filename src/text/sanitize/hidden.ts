import { rethrowLoadError } from '../../system/lazy.ts';
import { checkHtmlLimits } from '../html-limits.ts';
import { LIMITS } from './allow-list.ts';
import type { Repair } from './repair.ts';
import { type InlineStyle, pixelsOf, styleOf } from './style.ts';
import { stylesheets } from './stylesheets.ts';
import { type Element, elementsIn, type Node, parseTree, replaceElements, writeTree } from './tree.ts';

/** Elements whose content a browser never shows. */
const UNSHOWN = new Set('datalist noembed noframes template title'.split(' '));
const UNSHOWN_IN_SVG = new Set(['defs', 'desc', 'metadata', 'symbol']);
const MEDIA = /^(?:img|picture|video|iframe|embed|object)$/;
const ANIMATED = /^(?:transition|animation|transform|will-change|data-)/;
/** Text or a box of at most this many pixels is too small to read. */
const UNREADABLE = 2;
const HIDING_PATTERNS = [
  /[\s"'/]hidden[\s=/>]/,
  /display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse)/,
  /(?:height|width|font-size|opacity)\s*:\s*(?:0|\.\d|[12](?:p[xt]|\.\d))/,
  // Escapes, character references and comments can disguise any style, so a style that has them is always examined.
  /style\s*=\s*(?:"[^"]*?|'[^']*?|[^\s"'=>]*?)(?:\\|&(?!quot;|amp;)|\/\*)/,
  /<(?:svg|datalist|dialog|noembed|noframes|template|title)/,
];

/** Removes content that the publisher hid, which would become visible once the sanitiser strips the styles. */
export const hidden = {
  trigger: new RegExp(HIDING_PATTERNS.map(({ source }) => source).join('|'), 'i'),
  apply: (nodes: Node[]): Node[] =>
    replaceElements(nodes, (element) => {
      const style = styleOf(element.attributes);
      if (isHidden(element, style)) return [];
      if (isUnreadable(style.get('font-size'))) element.children = withoutText(element.children);
      return element.name === 'svg' ? replaceElements(element.children, labelsOf) : element;
    }),
} satisfies Repair;

/**
 * Removes the hidden parts of HTML. The result is not sanitised, and HTML that is too large to parse is returned
 * unchanged.
 */
export function withoutHidden(html: string): string {
  if (!hidden.trigger.test(html)) return html;
  try {
    checkHtmlLimits(html, LIMITS);
    return writeTree(hidden.apply(stylesheets.apply(parseTree(html))));
  } catch (error) {
    rethrowLoadError(error);
    return html;
  }
}

/** Reduces a part of an SVG drawing to its visible text, with spaces between the labels. */
function labelsOf(part: Element): Node | Node[] {
  if (UNSHOWN_IN_SVG.has(part.name)) return [];
  return part.name === 'text' ? [' ', ...part.children, ' '] : part;
}

function isHidden(element: Element, style: InlineStyle): boolean {
  const { name, attributes } = element;
  if (UNSHOWN.has(name) || (name === 'dialog' && !attributes.has('open'))) return true;
  // `hidden="until-found"` marks a collapsed part of the article that the reader can open, so it is kept.
  if (attributes.has('hidden') && attributes.get('hidden')?.toLowerCase() !== 'until-found') return true;
  if (style.size === 0) return false;
  if (style.get('display') === 'none' || /^(?:hidden|collapse)$/.test(style.get('visibility') ?? '')) return true;
  const isClipped = ['overflow', 'overflow-y'].some((property) => /^(?:hidden|clip)$/.test(style.get(property) ?? ''));
  if (isClipped && ['max-height', 'max-width'].some((side) => isUnreadable(style.get(side)))) return true;
  const isFlat = isClipped && ['height', 'width'].some((side) => isUnreadable(style.get(side)));
  return (isFlat || Number.parseFloat(style.get('opacity') ?? '') < 0.05) && !mayBecomeVisible(element, style);
}

/**
 * Whether a transparent or zero-sized element may still be meant to be seen. Pages fade content in, and keep a video's
 * aspect ratio with a box that has padding instead of a height.
 */
function mayBecomeVisible(element: Element, style: InlineStyle): boolean {
  if ([...style.keys(), ...element.attributes.keys()].some((key) => ANIMATED.test(key))) return true;
  return elementsIn([element]).some(({ name }) => MEDIA.test(name));
}

function isUnreadable(length: string | undefined): boolean {
  return (pixelsOf(length) ?? Infinity) <= UNREADABLE;
}

/**
 * Removes the text that inherits an unreadable font size. Elements that may set their own size are kept, because
 * layouts use a tiny size to close gaps and then set a normal size inside.
 */
function withoutText(nodes: Node[]): Node[] {
  return nodes.map((node) => {
    if (typeof node === 'string') return /^\s*$/.test(node) ? node : '';
    return mayHaveOwnSize(node) ? node : { ...node, children: withoutText(node.children) };
  });
}

function mayHaveOwnSize({ name, attributes }: Element): boolean {
  return (
    name === 'table' ||
    attributes.has('class') ||
    attributes.has('size') ||
    /font(?:-size)?\s*:/i.test(attributes.get('style') ?? '')
  );
}
