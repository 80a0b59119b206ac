import { decodeReferences } from '../text/references.ts';
import { VOID_ELEMENTS } from '../text/tags.ts';
import type { XmlElement } from './xml.ts';

const SECTION_START = /<!(?:\[CDATA\[|--)/g;
const TAG = /<(\/?)(?:[\w.-]+:)?([a-z][\w-]*)(?=[\s/>])([^<>]*)>/gi;

/** An element's text, trimmed. HTML's entities are decoded too. */
export function textOf(element: XmlElement): string {
  return joinSections(element.source, decodeReferences, (cdata) => cdata).trim();
}

/** Returns an element's content as HTML. `readCdata` converts the text of each CDATA section. */
export function markupOf(element: XmlElement, readCdata: (cdata: string) => string): string {
  return joinSections(element.source, (markup) => markup.replace(TAG, asHtmlTag), readCdata).trim();
}

function asHtmlTag(_: string, slash: string, name: string, rest: string): string {
  const needsClosing = rest.endsWith('/') && !VOID_ELEMENTS.has(name.toLowerCase());
  return needsClosing ? `<${name}${rest.slice(0, -1)}></${name}>` : `<${slash}${name}${rest}>`;
}

/** Converts CDATA sections with `readCdata` and the text between them with `read`, and drops comments. */
function joinSections(source: string, read: (text: string) => string, readCdata: (text: string) => string): string {
  if (!source.includes('<')) return read(source);
  let result = '';
  let position = 0;
  SECTION_START.lastIndex = 0;
  for (let section = SECTION_START.exec(source); section; section = SECTION_START.exec(source)) {
    const isComment = section[0] === '<!--';
    const end = source.indexOf(isComment ? '-->' : ']]>', section.index + 2);
    if (end < 0) break;
    result += read(source.slice(position, section.index));
    if (!isComment) result += readCdata(source.slice(SECTION_START.lastIndex, end));
    position = end + 3;
    SECTION_START.lastIndex = position;
  }
  return result + read(source.slice(position));
}
