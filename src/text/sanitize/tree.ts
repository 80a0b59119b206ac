import type * as Htmlparser from 'htmlparser2';
import { lazyModule } from '../../system/lazy.ts';
import { escapeHtml } from '../html.ts';
import { VOID_ELEMENTS } from '../tags.ts';

const MAX_DEPTH = 400;
/** The parser treats everything after an unclosed `iframe` as text, so the tag is renamed while parsing. */
const FRAME_TAG = /<(\/?)iframe(?=[\s/>])/gi;
const FRAME_ALIAS = 'inline-frame';

const library = lazyModule<typeof Htmlparser>('htmlparser2');

export interface Element {
  name: string;
  attributes: Map<string, string>;
  children: Node[];
  /** True if the closing tag is missing, in which case the children may have been meant to follow the element. */
  isUnclosed?: boolean;
}

/** An element, or decoded text. */
export type Node = Element | string;

export function element(name: string, attributes: Record<string, string>, children: Node[] = []): Element {
  return { name, attributes: new Map(Object.entries(attributes)), children };
}

/** Throws if the HTML is nested too deeply to walk. */
export function parseTree(html: string): Node[] {
  const root = element('', {});
  const open = [root];
  const parser = new (library().Parser)({
    onopentag(name, attributes) {
      const child = element(name === FRAME_ALIAS ? 'iframe' : name.toLowerCase(), attributes);
      open.at(-1)?.children.push(child);
      if (open.push(child) > MAX_DEPTH) throw new Error(`the HTML is over the limit of ${MAX_DEPTH} levels of nesting`);
    },
    ontext(text) {
      // The parser reports each character reference apart from the text around it.
      const siblings = open.at(-1)?.children ?? [];
      siblings.push(typeof siblings.at(-1) === 'string' ? siblings.pop() + text : text);
    },
    onclosetag(_, isImplied) {
      const closed = open.length > 1 ? open.pop() : undefined;
      if (closed) closed.isUnclosed = isImplied;
    },
  });
  parser.end(html.replace(FRAME_TAG, `<$1${FRAME_ALIAS}`));
  return root.children;
}

export function writeTree(nodes: Node[]): string {
  return nodes.map((node) => (typeof node === 'string' ? escapeHtml(node) : writeElement(node))).join('');
}

function writeElement({ name, attributes, children }: Element): string {
  const written = Array.from(attributes, ([key, value]) => ` ${key}="${escapeHtml(value)}"`).join('');
  return `<${name}${written}>${VOID_ELEMENTS.has(name) ? '' : `${writeTree(children)}</${name}>`}`;
}

/** Replaces each element with the result of `replace`, children before their parents. */
export function replaceElements(nodes: Node[], replace: (element: Element) => Node | Node[]): Node[] {
  const result: Node[] = [];
  for (const node of nodes) {
    if (typeof node !== 'string' && node.children.length > 0) node.children = replaceElements(node.children, replace);
    const replaced = typeof node === 'string' ? node : replace(node);
    if (Array.isArray(replaced)) for (const part of replaced) result.push(part);
    else result.push(replaced);
  }
  return result;
}

/** The text at any depth, without that of scripts and style sheets. */
export function textIn(nodes: Node[]): string {
  const textOf = (node: Node): string =>
    typeof node === 'string' ? node : node.name === 'script' || node.name === 'style' ? '' : textIn(node.children);
  return nodes.map(textOf).join('');
}

/** The elements at any depth, in document order. */
export function elementsIn(nodes: Node[], found: Element[] = []): Element[] {
  for (const node of nodes) {
    if (typeof node === 'string') continue;
    found.push(node);
    elementsIn(node.children, found);
  }
  return found;
}
