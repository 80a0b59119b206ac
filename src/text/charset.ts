import { createRequire } from 'node:module';
import type * as Encoding from '@exodus/bytes/encoding.js';

const require = createRequire(import.meta.url);

/** How far into a document its declaration is looked for. Warnings and long heads come before it. */
const HEAD_BYTES = 4096;
const HEADER_CHARSET = /charset\s*=\s*["']?([\w.:-]+)/i;
const XML_DECLARATION = /<\?xml\s[^<>]*?encoding\s*=\s*["']?\s*([\w.:-]+)/i;
const HTML_META = /<meta\s[^<>]*?charset\s*=\s*["']?\s*([\w.:-]+)/i;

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
  const head = bytes.toString('latin1', 0, HEAD_BYTES);
  return [HEADER_CHARSET.exec(contentType), XML_DECLARATION.exec(head) ?? HTML_META.exec(head)]
    .flatMap((match) => (match?.[1] ? (encodingOf(match[1].toLowerCase()) ?? []) : []))
    .filter((encoding) => !NOT_LEGACY.has(encoding));
}

/** Decodes as browsers do, which Node 20's own TextDecoder does not for windows-1252. Bad bytes become U+FFFD. */
export function decodeLegacy(bytes: Uint8Array, encoding: string): string {
  const { TextDecoder } = MULTI_BYTE.has(encoding) ? withMultiByteTables() : withSingleByteTables();
  return new TextDecoder(encoding).decode(bytes);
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
