import { describe } from '../status/errors.ts';
import { htmlToText } from '../text/html.ts';
import { collapseSpace } from '../text/space.ts';
import { indexAfter, nextTag } from '../text/tags.ts';

const HEAD_LENGTH = 65_536;
const HTML_START = /^(?:html|head|body|title|meta|link|script|style|div|span|p|a|b|br|h\d|pre|center|font|table)$/;

/** File signatures: the first bytes of each kind of file, in hexadecimal. */
const SIGNATURES: [RegExp, string][] = [
  [/^1f8b/, 'gzip data'],
  [/^28b52ffd/, 'zstd data'],
  [/^504b0304/, 'a ZIP archive'],
  [/^25504446/, 'a PDF document'],
  [/^89504e47/, 'a PNG image'],
  [/^ffd8ff/, 'a JPEG image'],
  [/^47494638/, 'a GIF image'],
  [/^52494646.{8}57454250/, 'a WebP image'],
  [/^.{8}6674797061766966/, 'an AVIF image'],
  [/^(?:4944330|4f676753|.{8}66747970)/, 'audio or video'],
];

/** Names a binary file by its first bytes, or returns undefined. */
export function describeBinary(bytes: Uint8Array): string | undefined {
  const start = Buffer.from(bytes.subarray(0, 12)).toString('hex');
  return SIGNATURES.find(([signature]) => signature.test(start))?.[1];
}

/** Describes a text that turned out not to be a feed, for an error message. */
export function describeText(text: string): string {
  const head = text.trimStart().slice(0, HEAD_LENGTH);
  if (head === '') return 'an empty body';
  if (head.includes('\0')) return 'binary data';

  const root = firstElementOf(head);
  if (/<!doctype html|<html[\s>]/i.test(head.slice(0, 1024)) || HTML_START.test(root)) return describePage(head);
  if (root === 'svg') return 'an SVG image';
  if (root && head.startsWith('<')) return `XML with the root <${root.slice(0, 80)}>`;
  return `text that starts with ${describe(collapseSpace(head))}`;
}

function describePage(html: string): string {
  const start = html.search(/<title[\s>]/i);
  const title = start < 0 ? '' : htmlToText(html.slice(indexAfter(html, '>', start)).split(/<\/title/i, 1)[0] ?? '');
  if (title) return `an HTML page titled ${describe(title)}`;
  const text = htmlToText(html);
  return text ? `an HTML page that starts with ${describe(text)}` : 'an HTML page';
}

function firstElementOf(text: string): string {
  let tag = nextTag(text, 0);
  while (tag?.name === '') tag = nextTag(text, tag.end);
  return collapseSpace(tag?.name ?? '');
}
