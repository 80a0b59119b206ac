import { createReadStream } from 'node:fs';
import { Unzip, UnzipInflate } from 'fflate';
import { messageOf } from '../../status/errors.ts';

/** Small, because a piece of the archive may inflate to a thousand times its size. */
const READ_SIZE = 16_384;
const END_OF_ARCHIVE = Buffer.from('PK\x05\x06', 'latin1');

/** A piece of one file in an archive. */
export interface ZipChunk {
  name: string;
  bytes: Uint8Array;
  isLast: boolean;
}

/** Inflates the files whose names match, a piece at a time. Throws at the end if the archive is not whole. */
export async function* piecesOf(archive: string, wanted: RegExp): AsyncGenerator<ZipChunk> {
  const pieces: ZipChunk[] = [];
  const unzip = new Unzip((file) => {
    if (!wanted.test(file.name)) return;
    file.ondata = (error, bytes, isLast): void => {
      if (error) throw error;
      pieces.push({ name: file.name, bytes, isLast });
    };
    file.start();
  });
  unzip.register(UnzipInflate);

  let tail: Buffer[] = [];
  for await (const chunk of createReadStream(archive, { highWaterMark: READ_SIZE }) as AsyncIterable<Buffer>) {
    try {
      unzip.push(chunk);
    } catch (error) {
      throw new Error(`${archive} is damaged: ${messageOf(error)}`);
    }
    tail = [...tail.slice(-1), chunk];
    yield* pieces.splice(0);
  }
  if (!Buffer.concat(tail).includes(END_OF_ARCHIVE)) throw new Error(`${archive} is no ZIP file, or is cut off`);
}
