import { promisify } from 'node:util';
import { brotliDecompress, crc32, gunzip, inflate, inflateRaw, type Zlib } from 'node:zlib';

type Decoder = (bytes: Buffer, limit: { maxOutputLength: number }) => Promise<Buffer>;

/** As in curl. Each layer may be as large as the limit, so their number has to end somewhere. */
const MAX_LAYERS = 5;
const MAX_MEMBERS = 1000;
const GZIP_MAGIC = Buffer.from([0x1f, 0x8b]);
const GZIP_FLAGS = { checksum: 2, extra: 4, name: 8, comment: 16 };
const GZIP_TRAILER = 8;
const ZLIB_HEADER = 2;
const ZLIB_TRAILER = 4;

/**
 * Undoes a Content-Encoding. Compressed data marks its own last block, so a missing trailer or bytes after the end lose
 * nothing. Data that stops before that mark, or contradicts its checksum, is refused.
 */
export async function decompress(body: Buffer, encodings: string, maxOutputLength: number): Promise<Buffer> {
  let bytes = body;
  for (const encoding of encodings.toLowerCase().split(',', MAX_LAYERS).reverse()) {
    bytes = (await decoderFor(bytes, encoding.trim())?.(bytes, { maxOutputLength })) ?? bytes;
  }
  return bytes;
}

export function isTooLarge(error: unknown): boolean {
  return (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
}

/** Servers mislabel gzip in both directions, and send `deflate` with or without its wrapper, so the bytes decide. */
function decoderFor(bytes: Buffer, encoding: string): Decoder | undefined {
  if (bytes.length < 2) return undefined;
  if (encoding === 'br') return promisify(brotliDecompress);
  if (beginsMember(bytes)) return readGzip;
  if (encoding !== 'deflate') return undefined;
  return (bytes.readUInt8() & 0x0f) === 8 && bytes.readUInt16BE() % 31 === 0 ? readZlib : promisify(inflateRaw);
}

const readZlib: Decoder = (bytes, limit) =>
  promisify(inflate)(bytes, limit).catch(async (error: unknown) => {
    if (isTooLarge(error)) throw error;
    const { content, rest } = await readBlocks(bytes.subarray(ZLIB_HEADER), limit.maxOutputLength);
    if (rest.length >= ZLIB_TRAILER) throw error;
    return content;
  });

/**
 * If zlib rejects the whole body, it is read one gzip member at a time (RFC 1952), so that trailing bytes can be
 * ignored.
 */
const readGzip: Decoder = (bytes, limit) =>
  promisify(gunzip)(bytes, limit).catch(async (error: unknown) => {
    if (isTooLarge(error)) throw error;
    const members: Buffer[] = [];
    let room = limit.maxOutputLength;
    for (let unread = bytes; beginsMember(unread); ) {
      if (members.length === MAX_MEMBERS) throw error;
      const { content, rest } = await readBlocks(afterGzipHeader(unread), Math.max(room, 1));
      if (rest.length >= GZIP_TRAILER && rest.readUInt32LE() !== crc32(content)) throw error;
      members.push(content);
      room -= content.length;
      unread = rest.subarray(GZIP_TRAILER);
    }
    return Buffer.concat(members);
  });

function beginsMember(bytes: Buffer): boolean {
  return GZIP_MAGIC.equals(bytes.subarray(0, GZIP_MAGIC.length));
}

/** Empty if the header is cut short. */
function afterGzipHeader(member: Buffer): Buffer {
  const flags = member[3] ?? 0;
  let rest = member.subarray(10);
  if (flags & GZIP_FLAGS.extra) rest = rest.subarray(rest.length < 2 ? 2 : 2 + rest.readUInt16LE());
  for (const text of [GZIP_FLAGS.name, GZIP_FLAGS.comment]) {
    if (flags & text) rest = rest.subarray(rest.indexOf(0) + 1 || rest.length);
  }
  return flags & GZIP_FLAGS.checksum ? rest.subarray(2) : rest;
}

/** Inflates up to the end of the last block, and gives what comes after it too. */
async function readBlocks(bytes: Buffer, maxOutputLength: number): Promise<{ content: Buffer; rest: Buffer }> {
  // Node's types do not know what `info` does to the result.
  const result: unknown = await promisify(inflateRaw)(bytes, { maxOutputLength, info: true });
  const { buffer, engine } = result as { buffer: Buffer; engine: Zlib };
  return { content: buffer, rest: bytes.subarray(engine.bytesWritten) };
}
