import { isAscii, isUtf8, transcode } from 'node:buffer';
import { StringDecoder } from 'node:string_decoder';
import { decodeLegacy, legacyEncodingsOf } from './charset.ts';

const ESCAPE = 0x1b;
const REPLACEMENT = '\ufffd';
const WESTERN = 'windows-1252';
/** The size of one piece in bytes. It is a whole number of code units in every encoding. */
const PIECE = 65_536;
const HIGH_SURROGATE = /[\ud800-\udbff]/;

/**
 * Decodes a fetched document to text, and never fails. The bytes take precedence over declared encodings: a byte order
 * mark, UTF-16 and valid UTF-8 are tried first, then the charset of `contentType`, the XML declaration or HTML meta
 * tag, and finally windows-1252.
 */
export function decodeText(bytes: Uint8Array, contentType?: string): string {
  const buffer = bufferOf(bytes);
  const wide = decodeWide(buffer);
  if (wide !== undefined) return withoutBom(wide).toWellFormed();

  // ISO-2022-JP is made of ASCII bytes, so it passes for UTF-8.
  if (buffer.includes(ESCAPE) && legacyEncodingsOf(buffer, contentType).includes('iso-2022-jp')) {
    return decodeLegacy(buffer, 'iso-2022-jp');
  }
  if (isAscii(buffer)) return buffer.toString('latin1');
  // Going by way of UTF-16 is twice as fast as V8's own decoder.
  if (isUtf8(buffer)) return withoutBom(transcode(buffer, 'utf8', 'utf16le').toString('utf16le'));

  const hasBom = buffer[0] === 0xef && buffer[1] === 0xbb && buffer[2] === 0xbf;
  return decodeLabelled(hasBom ? buffer.subarray(3) : buffer, legacyEncodingsOf(buffer, contentType));
}

/** Decodes UTF-8, UTF-16 or UTF-32, with or without a byte order mark. Returns undefined for any other bytes. */
export function decodeUnicode(bytes: Uint8Array): string | undefined {
  const buffer = bufferOf(bytes);
  const wide = decodeWide(buffer);
  if (wide !== undefined) return wide.isWellFormed() ? withoutBom(wide) : undefined;
  return isUtf8(buffer) ? withoutBom(buffer.toString()) : undefined;
}

/**
 * Like `decodeUnicode`, for large inputs. It returns the text in pieces, and yields between them so other work can run.
 */
export function* decodeUnicodeInPieces(bytes: Buffer): Generator<void, string[] | undefined> {
  const decodePiece = wideDecoderOf(bytes);
  if (!decodePiece && !isUtf8(bytes)) return undefined;
  const utf8 = new StringDecoder();
  const pieces: string[] = [];
  let halfPair = '';
  for (let at = 0; at < bytes.length; at += PIECE) {
    yield;
    const part = bytes.subarray(at, at + PIECE);
    const text = decodePiece ? halfPair + decodePiece(part) : utf8.write(part);
    halfPair = HIGH_SURROGATE.test(text.slice(-1)) ? text.slice(-1) : '';
    const piece = text.slice(0, text.length - halfPair.length);
    if (decodePiece && !piece.isWellFormed()) return undefined;
    pieces.push(at === 0 ? withoutBom(piece) : piece);
  }
  return halfPair ? undefined : pieces;
}

function decodeWide(bytes: Buffer): string | undefined {
  return wideDecoderOf(bytes)?.(bytes);
}

/**
 * Returns a decoder if the bytes are UTF-16 or UTF-32, which is detected by a byte order mark or by the zero bytes of a
 * first ASCII character. The decoder turns invalid input into lone surrogates.
 */
function wideDecoderOf(bytes: Buffer): ((piece: Buffer) => string) | undefined {
  if ((bytes[0] ?? 0) < 0xfe && bytes[0] && bytes[1]) return undefined;
  const start = bytes.toString('hex', 0, 4);
  if (/^(?:fffe|(?!00)..00)0000/.test(start)) return (piece) => decodeUtf32(piece, (at) => piece.readUInt32LE(at));
  if (/^0000(?:feff|00(?!00))/.test(start)) return (piece) => decodeUtf32(piece, (at) => piece.readUInt32BE(at));

  const isLittleEndian = /^(?:fffe|(?!00)..00)/.test(start);
  if (!isLittleEndian && !/^(?:feff|00(?!00)..)/.test(start)) return undefined;
  return (piece) => {
    const units = piece.subarray(0, piece.length & ~1);
    const text = (isLittleEndian ? units : Buffer.from(units).swap16()).toString('utf16le');
    return units.length === piece.length ? text : `${text}\ud800`;
  };
}

function decodeUtf32(bytes: Buffer, read: (at: number) => number): string {
  const characters: string[] = [];
  for (let at = 0; at < bytes.length; at += 4) {
    const codePoint = at + 4 <= bytes.length ? read(at) : Infinity;
    characters.push(codePoint <= 0x10ffff ? String.fromCodePoint(codePoint) : '\ud800');
  }
  return characters.join('');
}

/** Decodes bytes that are not valid UTF-8. */
function decodeLabelled(bytes: Buffer, labels: string[]): string {
  const { whole, broken } = countUtf8(bytes);
  // Text in a legacy encoding can form valid UTF-8 characters by chance, so a declared encoding is overruled only if a
  // clear majority of the characters are valid UTF-8.
  if (whole > (labels.length > 0 ? broken * 3 : 0)) return repairUtf8(bytes);

  // Servers and templates declare ISO-8859-1 by default, so any other declared encoding is more likely to be right.
  const ranked = labels.toSorted((a, b) => Number(a === WESTERN) - Number(b === WESTERN));
  const readings = [...new Set(ranked)].map((encoding) => decodeLegacy(bytes, encoding));
  const tolerated = (whole + broken) / 20;
  return (
    readings.find((text) => countOf(REPLACEMENT, text) <= tolerated) ?? readings[0] ?? decodeLegacy(bytes, WESTERN)
  );
}

/** Reads UTF-8 in which some characters were cut short, or pasted in as windows-1252. */
function repairUtf8(bytes: Buffer): string {
  const western = decodeLegacy(bytes, WESTERN);
  let text = '';
  let copied = 0;
  scanUtf8(bytes, (start, end, isWhole) => {
    if (isWhole) return;
    // A lone 0xC2 or 0xC3 is far more often half of an accented letter than an Â or an Ã.
    const isCutShort = end - start > 1 || bytes[start] === 0xc2 || bytes[start] === 0xc3;
    if (start > copied) text += bytes.toString('utf8', copied, start);
    text += isCutShort ? REPLACEMENT : western.charAt(start);
    copied = end;
  });
  return text + bytes.toString('utf8', copied);
}

function countUtf8(bytes: Buffer): { whole: number; broken: number } {
  const counts = { whole: 0, broken: 0 };
  scanUtf8(bytes, (_start, _end, isWhole) => {
    if (isWhole) counts.whole += 1;
    else counts.broken += 1;
  });
  return counts;
}

/** Calls `visit` with the byte range of each non-ASCII character, and whether its UTF-8 sequence is complete. */
function scanUtf8(bytes: Buffer, visit: (start: number, end: number, isWhole: boolean) => void): void {
  let end = 0;
  while (end < bytes.length) {
    const start = end++;
    const lead = bytes[start] ?? 0;
    if (lead < 0x80) continue;
    const size = lead >= 0xc2 && lead <= 0xf4 ? Math.clz32(~lead << 24) : 0;
    while (end - start < size && ((bytes[end] ?? 0) & 0xc0) === 0x80) end += 1;
    visit(start, end, end - start === size);
  }
}

function countOf(character: string, text: string): number {
  return text.length - text.replaceAll(character, '').length;
}

function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

function withoutBom(text: string): string {
  return text.startsWith('\ufeff') ? text.slice(1) : text;
}
