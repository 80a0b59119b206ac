import type { FastifyReply } from 'fastify';

const OPENING = Buffer.from('{"error":null,"statuses":');
const CLOSING = Buffer.from('}');
const SIZE = 128 * 1024;
const MOST_POOLED = 16;

/**
 * A pool of buffers that have been sent and can be reused. V8 runs a full garbage collection for every few megabytes of
 * new buffers.
 */
const bufferPool: Buffer[] = [];

/**
 * Wraps the JSON of a page of statuses in the API's response object. `read` may write the JSON directly into the buffer
 * that it is given. The returned bytes are valid only until this reply has been sent.
 */
export async function envelop(reply: FastifyReply, read: (room?: Buffer) => Promise<Buffer>): Promise<Buffer> {
  // A pipelined response has no socket until the responses before it are sent. Such responses pile up if the client
  // does not read, so they get a buffer of the exact size rather than a large one from the pool.
  if (!reply.raw.socket) return Buffer.concat([OPENING, await read(), CLOSING]);
  const bytes = bufferPool.pop() ?? Buffer.allocUnsafeSlow(SIZE);
  const room = bytes.subarray(OPENING.length, -CLOSING.length);
  const statuses = await read(room);
  reply.raw.on('finish', () => bufferPool.length < MOST_POOLED && bufferPool.push(bytes));
  if (statuses.length > room.length) return Buffer.concat([OPENING, statuses, CLOSING]);
  bytes.set(OPENING);
  room.set(statuses);
  bytes.set(CLOSING, OPENING.length + statuses.length);
  return bytes.subarray(0, OPENING.length + statuses.length + CLOSING.length);
}
