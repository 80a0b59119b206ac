import { subscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';
import type { DiagnosticsChannel } from 'undici';
import { mendHead } from './head.ts';

/** In bytes. Browsers and curl stop at about 300kB. */
export const MAX_HEAD_SIZE = 512_000;

const BLANK_LINE = /\n\r*\n/;
const USUAL_END = Buffer.from('\r\n\r\n');
const FIRST_LETTER = 'H'.charCodeAt(0);
const NOTHING = Buffer.alloc(0);
/** Such as 100 Continue, which undici refuses. */
const INTERIM = /^HTTP\/[\d.]+ +1(?!01)\d\d/i;

/** True while a request of ours is starting. Every other user of undici in the process publishes to the same channel. */
let isSocketAwaited = false;

/**
 * Repairs the head of the next response before undici parses it, as undici has no lenient mode. No request is repeated,
 * so this works for any method, proxy and TLS setting. Call it when a request starts: undici publishes the socket right
 * after.
 */
export function mendComingHead(): void {
  isSocketAwaited = true;
  void Promise.resolve().then(() => (isSocketAwaited = false));
}

subscribe('undici:client:sendHeaders', (message) => {
  if (!isSocketAwaited) return;
  isSocketAwaited = false;
  const { socket } = message as DiagnosticsChannel.ClientSendHeadersMessage;
  // HTTP/2 has no lines to mend, and its session does not read the socket as a stream.
  if (socket.listenerCount('readable') > 0) readHeadFirst(socket);
});

/**
 * Buffers incoming bytes ahead of the parser until the head is complete, and then puts them back with the head
 * repaired.
 */
function readHeadFirst(socket: Socket): void {
  let bytes: Buffer = NOTHING;
  let skipped = 0;

  /** All that has arrived, or undefined while the head is not whole. */
  const mended = (): Buffer | undefined => {
    for (;;) {
      const text = textUpToBody(bytes);
      const start = text.trimStart();
      // What is not HTTP is for the parser to refuse.
      if (!'HTTP/'.startsWith(start.slice(0, 5).toUpperCase())) return bytes;
      const blank = BLANK_LINE.exec(start);
      const head = blank ? start.slice(0, blank.index + blank[0].length) : start;
      const size = text.length - start.length + head.length;
      if (skipped + size > MAX_HEAD_SIZE)
        throw new Error(`the answer’s headers are larger than the limit of ${MAX_HEAD_SIZE / 1000}kB`);
      if (!blank) return undefined;
      if (!INTERIM.test(start)) {
        const sound = mendHead(head);
        return sound === text ? bytes : Buffer.concat([Buffer.from(sound, 'latin1'), bytes.subarray(size)]);
      }
      skipped += size;
      bytes = bytes.subarray(size);
    }
  };

  const onReadable = (): void => {
    for (let chunk: Buffer | null = socket.read(); chunk; chunk = socket.read())
      bytes = bytes.length > 0 ? Buffer.concat([bytes, chunk]) : chunk;
    try {
      const whole = mended();
      if (whole) socket.off('readable', onReadable).unshift(whole);
    } catch (error) {
      socket.destroy(error as Error);
    }
  };
  socket.prependListener('readable', onReadable);
}

/** The bytes as Latin-1, without the body if the head has the usual form. Most bodies come in one chunk with their head. */
function textUpToBody(bytes: Buffer): string {
  const end = bytes[0] === FIRST_LETTER ? bytes.indexOf(USUAL_END) : -1;
  return bytes.toString('latin1', 0, end < 0 ? bytes.length : end + USUAL_END.length);
}
