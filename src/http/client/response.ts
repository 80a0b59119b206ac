import { STATUS_CODES } from 'node:http';
import { decodeText } from '../../text/decode.ts';
import { readJson, readJsonAsync } from './json-body.ts';

/** A whole answer, with its body already read and decompressed. */
export class HttpResponse {
  constructor(
    /** Where it came from, after any redirects. */
    readonly url: string,
    readonly status: number,
    /** By lower-case name. */
    readonly headers: Record<string, string | undefined>,
    readonly body: Buffer,
    /** Each Set-Cookie header, as they cannot be told apart once `headers` has joined them. */
    readonly cookies: readonly string[] = [],
  ) {}

  /** The body in whatever charset it turns out to have. */
  text(): string {
    return decodeText(this.body, this.headers['content-type']);
  }

  /** The body as JSON. Long integers keep their digits. */
  json(): unknown {
    return readJson(this.body, this.headers['content-type']);
  }

  /** `json`, without holding up the process over a large body. */
  jsonAsync(signal?: AbortSignal): Promise<unknown> {
    return readJsonAsync(this.body, this.headers['content-type'], signal);
  }
}

/** An answer that is no success. The runtime reads its `status` and `retryAfter` to decide what to do next. */
export class HttpError extends Error {
  override readonly name = 'HttpError';
  status: number;
  /** How long the server asked to be left alone, in milliseconds. */
  retryAfter: number | undefined;

  constructor(
    readonly response: HttpResponse,
    now: number,
  ) {
    super(`HTTP ${response.status} ${STATUS_CODES[response.status] ?? ''}`.trim());
    this.status = response.status;
    this.retryAfter = readRetryAfter(response.headers['retry-after']?.trim() ?? '', now);
  }

  /** The answer's body, if it is JSON. */
  get body(): unknown {
    try {
      return this.response.json();
    } catch {
      return undefined;
    }
  }
}

function readRetryAfter(header: string, now: number): number | undefined {
  if (/^\d+(\.\d+)?$/.test(header)) return Number(header) * 1000;
  // The oldest of HTTP's date formats names no zone, and means GMT.
  const wait = /[a-z]/i.test(header)
    ? Date.parse(/\d{4}$/.test(header) && !/[+-]\d{4}$/.test(header) ? `${header} GMT` : header) - now
    : NaN;
  return wait > 0 ? wait : undefined;
}
