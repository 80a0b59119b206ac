import { decodeHTMLAttribute } from 'entities/decode';

/** A tag or a comment in HTML. `end` is just past its `>`. */
export interface Tag {
  /** In lower case; empty for a comment or a declaration. */
  name: string;
  isClosing: boolean;
  start: number;
  end: number;
}

/** Elements that have neither content nor a closing tag. */
export const VOID_ELEMENTS: ReadonlySet<string> = new Set(
  'area base br col embed hr img input link meta param source track wbr'.split(' '),
);

const TAG_START = /<(?:(\/?)([a-z][^\s/<>]*)|!--|[!?])/gi;
const QUOTE_OR_END = />|=\s*["']/g;
const ATTRIBUTE = /(?<=[\s"'/])([^\s"'/=>]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]*))/g;
const RAW_TEXT_ENDS = new Map([
  ['script', /<\/script[\s>]/gi],
  ['style', /<\/style[\s>]/gi],
]);

/** Finds the next tag. As in a browser, a tag that is never finished extends to the end of the text. */
export function nextTag(html: string, from: number): Tag | undefined {
  TAG_START.lastIndex = from;
  const match = TAG_START.exec(html);
  if (!match) return undefined;
  const { 0: opening, 1: slash, 2: name = '', index: start } = match;
  const end = opening === '<!--' ? indexAfter(html, '-->', start + 2) : endOfTag(html, start + opening.length);
  return { name: name.toLowerCase(), isClosing: slash === '/', start, end };
}

/**
 * Returns the position at which text continues after a tag: the tag's end, or the end of a `script` or `style` body.
 */
export function resumeAfter(html: string, tag: Tag): number {
  const closing = tag.isClosing ? undefined : RAW_TEXT_ENDS.get(tag.name);
  if (!closing || html.startsWith('/>', tag.end - 2)) return tag.end;
  closing.lastIndex = tag.end;
  return closing.exec(html)?.index ?? html.length;
}

/** The decoded attributes in a tag's source, by their names in lower case. */
export function attributesOf(source: string): Map<string, string> {
  const attributes = new Map<string, string>();
  ATTRIBUTE.lastIndex = 0;
  for (let match = ATTRIBUTE.exec(source); match; match = ATTRIBUTE.exec(source)) {
    const { 1: name = '', 2: double, 3: single, 4: bare = '' } = match;
    attributes.set(name.toLowerCase(), decodeHTMLAttribute(double ?? single ?? bare));
  }
  return attributes;
}

/** Rewrites a tag's source. `replace` gets a decoded value, and returns an escaped one, or undefined to keep it. */
export function replaceAttributes(
  source: string,
  replace: (name: string, value: string) => string | undefined,
): string {
  return source.replace(ATTRIBUTE, (whole: string, name: string, double?: string, single?: string, bare = '') => {
    const value = replace(name.toLowerCase(), decodeHTMLAttribute(double ?? single ?? bare));
    return value === undefined ? whole : `${name}="${value}"`;
  });
}

/** The position just past the next `marker`, or the end of the text. */
export function indexAfter(text: string, marker: string, from: number): number {
  const index = text.indexOf(marker, from);
  return index < 0 ? text.length : index + marker.length;
}

function endOfTag(html: string, from: number): number {
  QUOTE_OR_END.lastIndex = from;
  while (QUOTE_OR_END.test(html)) {
    const found = html.charAt(QUOTE_OR_END.lastIndex - 1);
    if (found === '>') return QUOTE_OR_END.lastIndex;
    QUOTE_OR_END.lastIndex = indexAfter(html, found, QUOTE_OR_END.lastIndex);
  }
  return html.length;
}
