import type { Dispatcher } from 'undici';
import { messageOf } from '../../status/errors.ts';
import { decompress, isTooLarge } from './decompress.ts';
import { mendComingHead } from './head-reader.ts';

/** An answer as it came over the wire. */
export interface RawResponse {
  status: number;
  headers: Record<string, string>;
  cookies: string[];
  chunks: Buffer[];
  /** Why the body is not whole. */
  fault?: Error;
}

/** These headers are not lists, so repeats cannot be joined. The first value wins, as curl does for Location. */
const SINGLE_HEADERS = ['location', 'content-type', 'etag', 'last-modified', 'retry-after'];

/** Sends a request, and gathers its answer. Only a failure before the headers, or the signal, rejects. */
export function receive(
  dispatcher: Pick<Dispatcher, 'dispatch'>,
  request: Dispatcher.DispatchOptions,
  maxSize: number,
  signal: AbortSignal,
): Promise<RawResponse> {
  const answer: RawResponse = { status: 0, headers: {}, cookies: [], chunks: [] };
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
        else mendComingHead();
      },
      onResponseStart(_, status, headers) {
        if (status < 200) return;
        answer.status = status;
        for (const [name, value = ''] of Object.entries(headers)) {
          const values = Array.isArray(value) ? value : [value];
          answer.headers[name] = SINGLE_HEADERS.includes(name) ? (values.find(Boolean) ?? '') : values.join(', ');
          if (name === 'set-cookie') answer.cookies = values;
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
export async function contentOf({ headers, chunks, fault }: RawResponse, maxSize: number): Promise<Buffer> {
  if (fault) throw fault;
  try {
    return await decompress(Buffer.concat(chunks), headers['content-encoding'] ?? '', maxSize);
  } catch (error) {
    throw isTooLarge(error) ? tooLarge(maxSize) : new Error(`the compressed answer is damaged: ${messageOf(error)}`);
  }
}

function tooLarge(maxSize: number): Error {
  return new Error(`the answer is larger than the limit of ${maxSize / 1e6}MB (max_size)`);
}
