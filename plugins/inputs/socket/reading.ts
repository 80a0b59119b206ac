import type { Socket } from 'node:net';
import {
  type Clock,
  decodeText,
  type Emit,
  type Fields,
  type Framing,
  isRecord,
  mapItems,
  parseJson,
  type Status,
  truncate,
} from 'busybird';

/** A web page can make a browser send a POST to any port, and its body would be read as frames, so HTTP is refused. */
const HTTP_REQUEST = /^[A-Z]+ \/\S*( HTTP\/1\.[01]\r\n|(?<=\S{1000})$)/;

export interface Reading {
  framing: Framing;
  fields: Fields | undefined;
  idleTimeout: number | undefined;
  clock: Clock;
  emit: Emit;
  report(message: string): void;
}

/**
 * Stores the statuses that a connection sends, until it ends. Nothing more is read while a batch waits to be stored.
 */
export async function readStatuses(socket: Socket, reading: Reading): Promise<void> {
  for await (const frames of reading.framing.read(chunksOf(socket, reading))) {
    await reading.emit(frames.flatMap((frame) => statusesIn(frame, reading)));
  }
}

async function* chunksOf(socket: Socket, { idleTimeout, clock }: Reading): AsyncGenerator<Buffer> {
  const giveUp = (): unknown => socket.destroy(new Error('nothing came within the idle_timeout'));
  const wait = (): (() => void) | undefined => (idleTimeout ? clock.after(idleTimeout, giveUp) : undefined);
  let stopWaiting = wait();
  let isFirst = true;
  try {
    for await (const chunk of socket as AsyncIterable<Buffer>) {
      stopWaiting?.();
      if (isFirst && HTTP_REQUEST.test(chunk.toString('latin1'))) throw new Error('an HTTP request is refused');
      isFirst = false;
      yield chunk;
      stopWaiting = wait();
    }
  } finally {
    stopWaiting?.();
  }
}

function statusesIn(frame: Buffer, { framing, fields, report }: Reading): Status[] {
  const text = decodeText(frame).replace(/\r$/, '');
  if (text.trim() === '') return [];
  const item = objectIn(text) ?? (framing.name === 'line' ? { text } : undefined);
  if (item) return mapItems([item], { fields, onFault: report });
  report(`a frame is no JSON object: ${JSON.stringify(truncate(text, 200))}`);
  return [];
}

function objectIn(text: string): object | undefined {
  try {
    const value = parseJson(text);
    return isRecord(value) ? value : undefined;
  } catch {
    return undefined;
  }
}
