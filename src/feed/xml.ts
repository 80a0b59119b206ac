import { mendC1Controls } from '../text/charset.ts';
import { decodeReferences } from '../text/references.ts';
import { hasControls, stripControls } from '../text/space.ts';
import { indexAfter, VOID_ELEMENTS } from '../text/tags.ts';
import { expandDeclaredEntities } from './doctype.ts';
import { checkLimit, MAX_ATTRIBUTES, MAX_DEPTH, MAX_TAGS } from './limits.ts';

/** An element. Names are in lower case and keep their prefixes. */
export interface XmlElement {
  name: string;
  attributes: ReadonlyMap<string, string>;
  parent: XmlElement | undefined;
  children: XmlElement[];
  /** The raw text between the element's tags. `textOf` and `markupOf` decode it. */
  source: string;
  /** False if the document ends inside the element. */
  isComplete: boolean;
}

interface OpenElement {
  element: XmlElement;
  contentStart: number;
  /** The position of the element's first child. If the closing tag is missing, the element is taken to end there. */
  firstChildStart?: number;
}

const NAME = /[a-z_][\w.:-]*(?=[\s/>])/iy;
const ATTRIBUTE = /[\s/"'=]*(?:([^\s/"'=<>]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|((?:[^\s<>]*[^\s<>/])?)))?)?/y;
const DECLARATION = /<!(?:DOCTYPE|ENTITY)(?:[^"'<>[]+|"[^"]*"|'[^']*'){0,16}/iy;
const NO_ATTRIBUTES: ReadonlyMap<string, string> = new Map();

/** Elements that end at the next element of the same name, if their closing tag is missing. */
const SIBLINGS = new Set(['item', 'entry', 'p', 'li', 'dt', 'dd', 'td', 'option']);
/** Elements that keep their children when their closing tag is left out. */
const CONTAINERS = new Set(['channel', 'item', 'entry', 'description', 'content:encoded', 'body', 'outline']);

/**
 * Parses XML leniently, and returns the top-level elements. Malformed input is never an error: a stray `<` or `&` is
 * text, a stray closing tag is ignored, and a missing closing tag is implied.
 *
 * @throws BadInputError if the document is over a limit on nesting, tags or attributes.
 */
export function readXml(xml: string): XmlElement[] {
  const clean = hasControls(xml) ? stripControls(mendC1Controls(xml)) : xml;
  return new TreeReader(expandDeclaredEntities(clean)).read();
}

/**
 * Builds the tree by jumping from one `<` to the next. Text is decoded only on demand, and most text is never needed.
 */
class TreeReader {
  readonly #xml: string;
  readonly #roots: XmlElement[] = [];
  readonly #open: OpenElement[] = [];
  /** How many open elements have each name, so that a stray closing tag costs no search. */
  readonly #openCounts = new Map<string, number>();
  #tags = 0;

  constructor(xml: string) {
    this.#xml = xml;
  }

  read(): XmlElement[] {
    let start = this.#xml.indexOf('<');
    while (start >= 0) start = this.#xml.indexOf('<', this.#readMarkup(start));
    return this.#roots;
  }

  /** Reads the markup at `start`. Like the other `#read` methods, it returns the position at which to continue. */
  #readMarkup(start: number): number {
    const xml = this.#xml;
    checkLimit(++this.#tags, MAX_TAGS, 'tags');
    if (xml[start + 1] === '/') return this.#readClosingTag(start);
    if (xml[start + 1] !== '!') return this.#readOpeningTag(start);
    if (xml.startsWith('<![CDATA[', start)) return indexAfter(xml, ']]>', start);
    if (xml.startsWith('<!--', start)) return indexAfter(xml, '-->', start + 2);
    DECLARATION.lastIndex = start;
    return DECLARATION.test(xml) ? DECLARATION.lastIndex : start + 1;
  }

  #readOpeningTag(start: number): number {
    const xml = this.#xml;
    const name = this.#nameAt(start + 1);
    if (!name) return start + 1;

    let position = start + 1 + name.length;
    let attributes: Map<string, string> | undefined;
    for (let count = 1; xml[position] !== '>'; count += 1) {
      ATTRIBUTE.lastIndex = position;
      const match = ATTRIBUTE.exec(xml);
      if (!match?.[0]) return position;
      const { 0: whole, 1: key } = match;
      const overrun = this.#overrunIn(whole);
      if (overrun >= 0) return position + overrun;
      position += whole.length;
      if (key === undefined) continue;
      checkLimit(count, MAX_ATTRIBUTES, 'attributes in a tag');
      attributes ??= new Map();
      attributes.set(key.toLowerCase(), decodeReferences(match[2] ?? match[3] ?? match[4] ?? ''));
    }
    this.#begin(name, attributes ?? NO_ATTRIBUTES, start, position + 1);
    return position + 1;
  }

  /** Detects a missing closing quote. Returns the position of the parent's closing tag within the attribute, or -1. */
  #overrunIn(attribute: string): number {
    return attribute.includes('</') ? attribute.indexOf(`</${this.#open.at(-1)?.element.name}>`) : -1;
  }

  #readClosingTag(start: number): number {
    const innermost = this.#open.at(-1);
    const expected = innermost?.element.name ?? '';
    // Fast path: nearly every closing tag matches the innermost open element.
    if (innermost && this.#xml[start + 2 + expected.length] === '>' && this.#xml.startsWith(expected, start + 2)) {
      this.#open.pop();
      this.#count(expected, -1);
      innermost.element.isComplete = true;
      innermost.element.source = this.#xml.slice(innermost.contentStart, start);
      return start + 2;
    }
    const name = this.#nameAt(start + 2);
    if (name && this.#openCounts.get(name)) this.#end(name, start);
    return start + 2;
  }

  #nameAt(position: number): string | undefined {
    NAME.lastIndex = position;
    return NAME.test(this.#xml) ? this.#xml.slice(position, NAME.lastIndex).toLowerCase() : undefined;
  }

  #begin(name: string, attributes: ReadonlyMap<string, string>, tagStart: number, contentStart: number): void {
    if (this.#open.at(-1)?.element.name === name && SIBLINGS.has(name)) this.#end(name, tagStart);

    const parent = this.#open.at(-1);
    // Unescaped HTML may contain void elements such as <br> and <img>. In RSS, <link> and <source> are not void.
    const isVoid = VOID_ELEMENTS.has(name) && name !== 'link' && name !== 'source';
    const isComplete = isVoid || this.#xml[contentStart - 2] === '/';
    const element: XmlElement = { name, attributes, parent: parent?.element, children: [], source: '', isComplete };
    (parent?.element.children ?? this.#roots).push(element);
    if (parent) parent.firstChildStart ??= tagStart;
    if (isComplete) return;

    checkLimit(this.#open.push({ element, contentStart }), MAX_DEPTH, 'levels of nesting');
    this.#count(name, 1);
  }

  /** Ends the innermost element of this name, and those inside it that were never closed. */
  #end(name: string, position: number): void {
    let container: XmlElement | undefined;
    const depth = this.#open.findLastIndex(({ element }) => element.name === name);
    for (const { element, contentStart, firstChildStart = position } of this.#open.splice(depth)) {
      this.#count(element.name, -1);
      element.isComplete = true;
      if (!container || CONTAINERS.has(element.name)) {
        element.source = this.#xml.slice(contentStart, position);
        container = element;
      } else {
        element.source = this.#xml.slice(contentStart, firstChildStart);
        for (const child of element.children.splice(0)) container.children.push(child);
      }
    }
  }

  #count(name: string, change: number): void {
    this.#openCounts.set(name, (this.#openCounts.get(name) ?? 0) + change);
  }
}
