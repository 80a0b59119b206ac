import type { OptionsOf } from '../plugin/options.ts';
import { JSON_VALUES } from './json-values.ts';
import { endedBy, NETSTRINGS, prefixedBy, type Scheme } from './schemes.ts';

/** The schemas of the options that `Framing` takes. */
export const FRAMING_OPTIONS = {
  framing: {
    enum: ['json', 'line', 'netstring', 'length', 'delimiter'],
    description: 'How frames are told apart. Default: `delimiter` if one is given, or else `json`.',
  },
  delimiter: { type: 'string', minLength: 1, description: 'What ends each frame, such as `"\\0"`.' },
  length_bytes: { enum: [1, 2, 4], default: 4, description: 'The size of the big-endian prefix of `length`.' },
  max_size: { type: 'string', format: 'size', default: '1MB', description: 'Of one frame.' },
} as const;

export type FramingOptions = OptionsOf<{ properties: typeof FRAMING_OPTIONS }>;

/**
 * Wraps messages in frames for a byte stream, and splits such a stream back into messages.
 *
 * @example
 * for await (const frames of new Framing(options).read(socket)) console.log(frames.map(String));
 */
export class Framing {
  readonly name: NonNullable<FramingOptions['framing']>;
  readonly #scheme: Scheme;
  readonly #maxSize: number;
  /** The maximum number of bytes in a frame besides its payload. */
  readonly #overhead: number;

  constructor({ delimiter, framing = delimiter ? 'delimiter' : 'json', length_bytes, max_size }: FramingOptions) {
    if ((framing === 'delimiter') !== (delimiter !== undefined)) {
      throw new Error('"delimiter" and "framing: delimiter" go together');
    }
    const schemes: Record<typeof framing, Scheme> = {
      json: JSON_VALUES,
      line: endedBy(Buffer.from('\n')),
      delimiter: endedBy(Buffer.from(delimiter ?? '')),
      netstring: NETSTRINGS,
      length: prefixedBy(length_bytes),
    };
    this.name = framing;
    this.#scheme = schemes[framing];
    this.#maxSize = framing === 'length' ? Math.min(max_size, 256 ** length_bytes - 1) : max_size;
    this.#overhead = 16 + Buffer.byteLength(delimiter ?? '');
  }

  /** Wraps a message in a frame. Throws if the message is too large, or would not be read back as a single frame. */
  wrap(message: string): Buffer {
    const payload = Buffer.from(message);
    this.#checkSize(payload.length);
    const frame = Buffer.concat(this.#scheme.wrap(payload));
    const bounds = this.#scheme.frameFinder()(frame);
    if (bounds?.end !== (bounds?.start ?? 0) + payload.length)
      throw new Error(`it would not be one frame of ${this.name}`);
    return frame;
  }

  /** Yields the frames that each chunk completes. An error in the stream is thrown after the frames that precede it. */
  async *read(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer[]> {
    const pending = new PendingBytes();
    let frameFinder = this.#scheme.frameFinder();
    for await (const chunk of chunks) {
      pending.append(chunk);
      const frames: Buffer[] = [];
      try {
        for (let bounds = frameFinder(pending.bytes); ; bounds = frameFinder(pending.bytes)) {
          this.#checkSize(bounds ? bounds.end - bounds.start : pending.bytes.length - this.#overhead);
          if (!bounds || bounds.next > pending.bytes.length) break;
          if (bounds.end > bounds.start) frames.push(pending.bytes.subarray(bounds.start, bounds.end));
          pending.drop(bounds.next);
          frameFinder = this.#scheme.frameFinder();
        }
      } finally {
        if (frames.length > 0) yield frames;
      }
    }
    const rest = pending.bytes.toString('utf8', 0, 80);
    if (rest.trim() !== '') throw new Error(`the stream ended in the middle of a frame: ${JSON.stringify(rest)}`);
  }

  #checkSize(size: number): void {
    if (size > this.#maxSize) throw new Error(`a frame is larger than the limit of ${this.#maxSize} bytes (max_size)`);
  }
}

/**
 * Buffers the bytes that are not yet part of a frame. The capacity doubles, so that many small chunks take linear time.
 */
class PendingBytes {
  bytes: Buffer = Buffer.alloc(0);
  #room: Buffer = this.bytes;

  append(chunk: Buffer): void {
    const length = this.bytes.length + chunk.length;
    if (length > this.#room.length) this.#room = Buffer.concat([this.bytes], length + this.bytes.length);
    chunk.copy(this.#room, this.bytes.length);
    this.bytes = this.#room.subarray(0, length);
  }

  drop(count: number): void {
    this.bytes = this.bytes.subarray(count);
    this.#room = this.#room.subarray(count);
  }
}
