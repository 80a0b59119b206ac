import { rethrowLoadError } from '../../system/lazy.ts';
import { checkHtmlLimits } from '../html-limits.ts';
import { LIMITS } from './allow-list.ts';
import type { Repair } from './repair.ts';
import { type InlineStyle, pixelsOf, styleOf } from './style.ts';
import { stylesheets } from './stylesheets.ts';
import { type Element, elementsIn, type Node, parseTree, replaceElements, writeTree } from './tree.ts';

/** A browser shows nothing of what these hold. */
const UNSHOWN = new Set('datalist noembed noframes template title'.split(' '));
const UNSHOWN_IN_SVG = new Set(['defs', 'desc', 'metadata', 'symbol']);
const MEDIA = /^(?:img|picture|video|iframe|embed|object)$/;
const ANIMATED = /^(?:transition|animation|transform|will-change|data-)/;
/** In pixels: nobody can read text of this size, or in a box of this size. */
const UNREADABLE = 2;
const SIGNS = [
  /[\s"'/]hidden[\s=/>]/,
  /display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse)/,
  /(?:height|width|font-size|opacity)\s*:\s*(?:0|\.\d|[12](?:p[xt]|\.\d))/,
  // Escapes, references and comments can spell a style in any way.
  /style\s*=\s*(?:"[^"]*?|'[^']*?|[^\s"'=>]*?)(?:\\|&(?!quot;|amp;)|\/\*)/,
  /<(?:svg|datalist|dialog|noembed|noframes|template|title)/,
];

/** Removes what the publisher hid, which would come to light when its styles are taken away. */
export const hidden = {
  sign: new RegExp(SIGNS.map(({ source }) => source).join('|'), 'i'),
  apply: (nodes: Node[]): Node[] =>
    replaceElements(nodes, (element) => {
      const style = styleOf(element.attributes);
      if (isHidden(element, style)) return [];
      if (isUnreadable(style.get('font-size'))) element.children = withoutText(element.children);
      return element.name === 'svg' ? replaceElements(element.children, labelsOf) : element;
    }),
} satisfies Repair;

/** HTML without its hidden parts. It is not sanitised, and comes back as it is if it is too large to take apart. */
export function withoutHidden(html: string): string {
  if (!hidden.sign.test(html)) return html;
  try {
    checkHtmlLimits(html, LIMITS);
    return writeTree(hidden.apply(stylesheets.apply(parseTree(html))));
  } catch (error) {
    rethrowLoadError(error);
    return html;
  }
}

/** Of a drawing only the words that it shows are left, set apart. */
function labelsOf(part: Element): Node | Node[] {
  if (UNSHOWN_IN_SVG.has(part.name)) return [];
  return part.name === 'text' ? [' ', ...part.children, ' '] : part;
}

function isHidden(element: Element, style: InlineStyle): boolean {
  const { name, attributes } = element;
  if (UNSHOWN.has(name) || (name === 'dialog' && !attributes.has('open'))) return true;
  // "until-found" folds a part of the article away, for the reader to open.
  if (attributes.has('hidden') && attributes.get('hidden')?.toLowerCase() !== 'until-found') return true;
  if (style.size === 0) return false;
  if (style.get('display') === 'none' || /^(?:hidden|collapse)$/.test(style.get('visibility') ?? '')) return true;
  const isClipped = ['overflow', 'overflow-y'].some((property) => /^(?:hidden|clip)$/.test(style.get(property) ?? ''));
  if (isClipped && ['max-height', 'max-width'].some((side) => isUnreadable(style.get(side)))) return true;
  const isFlat = isClipped && ['height', 'width'].some((side) => isUnreadable(style.get(side)));
  return (isFlat || Number.parseFloat(style.get('opacity') ?? '') < 0.05) && !mayComeToLight(element, style);
}

/** Pages fade their parts in, and keep the shape of a video with a box that has padding in place of a height. */
function mayComeToLight(element: Element, style: InlineStyle): boolean {
  if ([...style.keys(), ...element.attributes.keys()].some((key) => ANIMATED.test(key))) return true;
  return elementsIn([element]).some(({ name }) => MEDIA.test(name));
}

function isUnreadable(length: string | undefined): boolean {
  return (pixelsOf(length) ?? Infinity) <= UNREADABLE;
}

/** Removes the text that inherits an unreadable size. Layouts set such a size to close gaps, and set another inside. */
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
