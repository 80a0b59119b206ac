import { hash } from 'node:crypto';

export const TIMELINE_KEY_SIZE = 8;
export const NUMBER_SIZE = 6;
const LONGEST_PLAIN_ID = 255;
/** No UTF-8 text holds this byte, so it sorts after any text and can mark a hash. */
const PAST_TEXT = Buffer.of(0xff);

/** Above every key of every table. */
export const PAST_ALL_KEYS = Buffer.alloc(16, 0xff);

export const LARGEST_NUMBER = 2 ** (8 * NUMBER_SIZE) - 1;

/**
 * A prefix and a text. The text is UTF-8, extended to lone surrogates, so that different strings differ and bytes sort
 * in code point order. `gap` leaves that many bytes between the two, for the caller to fill.
 */
export function withText(prefix: Buffer, text: string, gap = 0): Buffer {
  const start = prefix.length + gap;
  const bytes = Buffer.allocUnsafe(start + Buffer.byteLength(text));
  bytes.set(prefix);
  bytes.write(text, start);
  if (text.isWellFormed()) return bytes;
  // Each lone surrogate was written as a replacement character, which takes the same three bytes.
  let at = start;
  for (const character of text) {
    const code = character.charCodeAt(0);
    if (!character.isWellFormed())
      bytes.set([0xe0 | (code >> 12), 0x80 | ((code >> 6) & 0x3f), 0x80 | (code & 0x3f)], at);
    at += Buffer.byteLength(character);
  }
  return bytes;
}

export function timelineKey(name: string): Buffer {
  return sha256(withText(Buffer.of(), name)).subarray(0, TIMELINE_KEY_SIZE);
}

/** Short ids stay as they are: ids that count up then land on the same few pages. */
export function idKey(timeline: Buffer, id: string): Buffer {
  const key = withText(timeline, id);
  if (key.length - timeline.length <= LONGEST_PLAIN_ID) return key;
  return Buffer.concat([timeline, PAST_TEXT, sha256(key.subarray(timeline.length))]);
}

/** A key above every key that is `prefix` followed by text. */
export function pastText(prefix: Buffer): Buffer {
  return Buffer.concat([prefix, PAST_TEXT]);
}

export function encodeNumber(number: number, bytes: Buffer = Buffer.allocUnsafe(NUMBER_SIZE)): Buffer {
  bytes.writeUIntBE(number, 0, NUMBER_SIZE);
  return bytes;
}

export function decodeNumber(bytes: Buffer | undefined): number {
  return bytes?.readUIntBE(0, NUMBER_SIZE) ?? 0;
}

function sha256(bytes: Buffer): Buffer {
  return hash('sha256', bytes, 'buffer');
}
