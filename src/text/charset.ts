import { createRequire } from 'node:module';
import type * as Encoding from '@exodus/bytes/encoding.js';
import { attributesOf, nextTag, resumeAfter } from './tags.ts';

const require = createRequire(import.meta.url);

/** How far into a feed to look for its encoding declaration, which server warnings may precede. */
const HEAD_BYTES = 4096;
const HEADER_CHARSET = /charset\s*=\s*["']?\s*([\w.:-]+)/i;
const XML_DECLARATION = /<\?xml\s[^<>]*?encoding\s*=\s*["']?\s*([\w.:-]+)/i;
const FEED_ROOT = /^(?:rss|feed|rdf:rdf|opml)$/;
const C1_CONTROLS = /[\x80-\x9f]/g;

const MULTI_BYTE = new Set(['big5', 'euc-jp', 'euc-kr', 'gb18030', 'gbk', 'iso-2022-jp', 'shift_jis']);
const NOT_LEGACY = new Set(['utf-8', 'utf-16le', 'utf-16be', 'replacement', 'x-user-defined']);
/** Spellings that sites use and the WHATWG Encoding Standard does not list. */
const ALIASES: [RegExp, string][] = [
  [/^(?:cp|ms|windows)-?932$|^sjis-win$|^shiftjis$/, 'shift_jis'],
  [/^(?:cp|ms|windows)-?936$|^euc-?cn$|^gb-2312$/, 'gbk'],
  [/^(?:cp|ms)-?949$|^uhc$|^euckr$/, 'euc-kr'],
  [/^(?:cp|ms|windows)-?950$|^big-5$/, 'big5'],
  [/^eucjp(?:-win|-ms)?$/, 'euc-jp'],
  [/^(?:cp|win|windows)-?(125\d|874)$/, 'windows-$1'],
  [/^latin-(\d)$/, 'latin$1'],
  [/^koi8([ru])$/, 'koi8-$1'],
];

/** The encodings other than Unicode that the Content-Type and the document itself name, in that order. */
export function legacyEncodingsOf(bytes: Buffer, contentType = ''): string[] {
  const text = bytes.toString('latin1');
  const labels = [HEADER_CHARSET.exec(contentType)?.[1], XML_DECLARATION.exec(text.slice(0, HEAD_BYTES))?.[1]];
  return [...labels.map(legacyEncodingOf), metaEncodingOf(text)].filter((encoding) => encoding !== undefined);
}

/**
 * Replaces the C1 controls, U+0080 to U+009F, with the punctuation and letters that windows-1252 has at those codes. No
 * publisher intends the controls: they appear when windows-1252 text is converted to UTF-8 as if it were ISO-8859-1.
 */
export function mendC1Controls(text: string): string {
  if (text.search(C1_CONTROLS) < 0) return text;
  const meant = decodeLegacy(
    Uint8Array.from({ length: 0x20 }, (_, index) => 0x80 + index),
    'windows-1252',
  );
  return text.replace(C1_CONTROLS, (control) => meant.charAt(control.charCodeAt(0) - 0x80));
}

/** Decodes as browsers do, which Node 20's own TextDecoder does not for windows-1252. Bad bytes become U+FFFD. */
export function decodeLegacy(bytes: Uint8Array, encoding: string): string {
  const { TextDecoder } = MULTI_BYTE.has(encoding) ? withMultiByteTables() : withSingleByteTables();
  return new TextDecoder(encoding).decode(bytes);
}

/**
 * Finds the encoding in a meta tag. In HTML the tag counts wherever it is, as in browsers. In a feed only an early tag
 * counts, because a later tag belongs to the HTML of an entry.
 */
function metaEncodingOf(html: string): string | undefined {
  let limit = html.length;
  for (let tag = nextTag(html, 0); tag && tag.start < limit; tag = nextTag(html, resumeAfter(html, tag))) {
    if (FEED_ROOT.test(tag.name)) limit = HEAD_BYTES;
    if (tag.name !== 'meta') continue;
    const attributes = attributesOf(html.slice(tag.start, tag.end));
    const content = attributes.get('content') ?? '';
    const isType = attributes.has('http-equiv') || /^\s*text\/html/i.test(content);
    const label = attributes.get('charset') ?? (isType ? HEADER_CHARSET.exec(content)?.[1] : undefined);
    const encoding = legacyEncodingOf(label?.match(/[\w.:-]+/)?.[0]);
    if (encoding) return encoding;
  }
  return undefined;
}

function legacyEncodingOf(label: string | undefined): string | undefined {
  const encoding = label && encodingOf(label.toLowerCase());
  return encoding && !NOT_LEGACY.has(encoding) ? encoding : undefined;
}

function encodingOf(label: string): string | null {
  const { normalizeEncoding } = withSingleByteTables();
  const respelt = ALIASES.reduce((name, [alias, known]) => name.replace(alias, known), label.replaceAll('_', '-'));
  return normalizeEncoding(label) ?? normalizeEncoding(respelt);
}

function withSingleByteTables(): typeof Encoding {
  return require('@exodus/bytes/encoding-lite.js');
}

function withMultiByteTables(): typeof Encoding {
  return require('@exodus/bytes/encoding.js');
}
