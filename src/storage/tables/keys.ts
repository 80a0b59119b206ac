import { hash } from 'node:crypto';

export const TIMELINE_KEY_SIZE = 8;
const NUMBER_SIZE = 6;
const LONGEST_PLAIN_ID = 255;
/** No UTF-8 text holds this byte, so it sorts after any text and can mark a hash. */
const PAST_TEXT = Buffer.of(0xff);

/** Above every key of every table. */
export const PAST_ALL_KEYS = Buffer.alloc(16, 0xff);

export const LARGEST_NUMBER = 2 ** (8 * NUMBER_SIZE) - 1;

/** UTF-8, extended to lone surrogates, so that different strings differ and bytes sort in code point order. */
export function bytesOf(text: string): Buffer {
  if (text.isWellFormed()) return Buffer.from(text);
  return Buffer.concat(
    Array.from(text, (character) => {
      if (character.isWellFormed()) return Buffer.from(character);
      const code = character.charCodeAt(0);
      return Buffer.of(0xe0 | (code >> 12), 0x80 | ((code >> 6) & 0x3f), 0x80 | (code & 0x3f));
    }),
  );
}

export function timelineKey(name: string): Buffer {
  return sha256(bytesOf(name)).subarray(0, TIMELINE_KEY_SIZE);
}

/** Short ids stay as they are: ids that count up then land on the same few pages. */
export function idKey(timeline: Buffer, id: string): Buffer {
  const bytes = bytesOf(id);
  return Buffer.concat(bytes.length <= LONGEST_PLAIN_ID ? [timeline, bytes] : [timeline, PAST_TEXT, sha256(bytes)]);
}

/** A key above every key that is `prefix` followed by text. */
export function pastText(prefix: Buffer): Buffer {
  return Buffer.concat([prefix, PAST_TEXT]);
}

export function encodeNumber(number: number): Buffer {
  const bytes = Buffer.allocUnsafe(NUMBER_SIZE);
  bytes.writeUIntBE(number, 0, NUMBER_SIZE);
  return bytes;
}

export function decodeNumber(bytes: Buffer | undefined): number {
  return bytes?.readUIntBE(0, NUMBER_SIZE) ?? 0;
}

function sha256(bytes: Buffer): Buffer {
  return hash('sha256', bytes, 'buffer');
}
