import { promisify } from 'node:util';
import { brotliDecompress, gunzip, inflate, inflateRaw } from 'node:zlib';
import type { Dispatcher } from 'undici';
import { messageOf } from '../status/errors.ts';

/** An answer as it came over the wire. */
export interface Answer {
  status: number;
  headers: Record<string, string>;
  chunks: Buffer[];
  /** Why the body is not whole. */
  fault?: Error;
}

/** Sends a request, and gathers its answer. Only a failure before the headers, or the signal, rejects. */
export function receive(
  dispatcher: Dispatcher,
  request: Dispatcher.DispatchOptions,
  maxSize: number,
  signal: AbortSignal,
): Promise<Answer> {
  const answer: Answer = { status: 0, headers: {}, chunks: [] };
  let size = 0;
  let running: Dispatcher.DispatchController | undefined;
  return new Promise((resolve, reject) => {
    // A request that is still connecting cannot be aborted yet, but need not be waited for.
    const abort = (): void => {
      reject(signal.reason);
      running?.abort(signal.reason);
    };
    signal.addEventListener('abort', abort);
    dispatcher.dispatch(request, {
      onRequestStart(controller) {
        running = controller;
        if (signal.aborted) abort();
      },
      onResponseStart(_, status, headers) {
        if (status < 200) return;
        answer.status = status;
        for (const [name, value = ''] of Object.entries(headers)) {
          answer.headers[name] = typeof value === 'string' ? value : value.join(', ');
        }
      },
      onResponseData(controller, chunk) {
        size += chunk.length;
        if (size > maxSize) controller.abort(tooLarge(maxSize));
        else answer.chunks.push(chunk);
      },
      onResponseEnd: () => resolve(answer),
      onResponseError(_, error) {
        const fault =
          size > maxSize ? error : new Error(`the answer broke off after ${size} bytes: ${messageOf(error)}`);
        if (answer.status === 0) reject(error);
        else resolve({ ...answer, fault });
      },
    });
  });
}

/** The body, decompressed. */
export async function contentOf({ headers, chunks, fault }: Answer, maxSize: number): Promise<Buffer> {
  if (fault) throw fault;
  const bytes = Buffer.concat(chunks);
  const decode = decoderFor(bytes, headers['content-encoding']?.toLowerCase() ?? '');
  if (!decode) return bytes;
  try {
    return await promisify(decode)(bytes, { maxOutputLength: maxSize });
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge(maxSize);
    throw new Error(`the compressed answer is damaged: ${messageOf(error)}`);
  }
}

/** Servers mislabel gzip in both directions, and send `deflate` with or without its wrapper, so the bytes decide. */
function decoderFor(bytes: Buffer, encoding: string): typeof gunzip | undefined {
  if (bytes.length < 2) return undefined;
  if (encoding === 'br') return brotliDecompress;
  if (bytes.readUInt16BE() === 0x1f8b) return gunzip;
  if (encoding === 'deflate')
    return (bytes.readUInt8() & 0x0f) === 8 && bytes.readUInt16BE() % 31 === 0 ? inflate : inflateRaw;
  return undefined;
}

function tooLarge(maxSize: number): Error {
  return new Error(`the answer is larger than the limit of ${maxSize / 1e6}MB (max_size)`);
}
