import { promisify } from 'node:util';
import { brotliDecompress, gunzip, inflate, inflateRaw } from 'node:zlib';
import type { Dispatcher } from 'undici';
import { messageOf } from '../status/errors.ts';
import { Limiter } from '../system/limiter.ts';
import { unlessAborted } from '../system/signals.ts';
import { VERSION } from '../system/version.ts';
import { isPrivateHost, publicLookup, refusal } from './guard.ts';
import { HttpResponse } from './response.ts';

export interface HttpLimits {
  max_requests: number;
  max_requests_per_host: number;
}

/** One request, with nothing left to decide. */
export interface Exchange {
  url: URL;
  method: string;
  headers: Record<string, string>;
  body?: string | Uint8Array;
  publicOnly: boolean;
  maxSize: number;
  signal: AbortSignal;
}

export const USER_AGENT = `busybird/${VERSION}`;
const DEFAULT_HEADERS = { 'user-agent': USER_AGENT, 'accept-encoding': 'gzip, deflate, br' };

/** The connections that all components share, and the limits on how many requests are in flight. */
export class Transport {
  readonly limiter: Limiter;
  /** By whether they are for public addresses only, so that a connection to a private one is never lent to those. */
  readonly #dispatchers = new Map<boolean, Promise<Dispatcher>>();

  constructor(limits: HttpLimits) {
    this.limiter = new Limiter(limits.max_requests, limits.max_requests_per_host);
  }

  async exchange({ url, method, headers, body, publicOnly, maxSize, signal }: Exchange): Promise<HttpResponse> {
    // A literal address is never looked up, and a proxy does its own look-up.
    if (publicOnly && (await unlessAborted(signal, isPrivateHost(url)))) throw refusal(url.hostname);
    const opening = this.#dispatchers.get(publicOnly) ?? createDispatcher(publicOnly);
    this.#dispatchers.set(publicOnly, opening);
    const dispatcher = await opening;
    signal.throwIfAborted();
    // undici does not heed the signal while it is still connecting.
    const answer = await unlessAborted(
      signal,
      dispatcher.request({
        origin: url.origin,
        path: url.pathname + url.search,
        method,
        headers: { ...DEFAULT_HEADERS, ...headers },
        body,
        signal,
      }),
    );
    const received = Object.fromEntries(
      Object.entries(answer.headers).map(([name, value]) => [name, [value].flat().join(', ')]),
    );
    const content = await readAll(answer.body, maxSize)
      .then((bytes) => decompress(bytes, received['content-encoding'], maxSize))
      .catch((error: unknown) => {
        // A redirect or a refusal says what matters in its headers, whatever became of its body.
        if (answer.statusCode < 300) throw error;
        return Buffer.alloc(0);
      });
    return new HttpResponse(url.href, answer.statusCode, received, content);
  }

  async close(): Promise<void> {
    await Promise.allSettled(Array.from(this.#dispatchers.values(), async (opening) => (await opening).destroy()));
  }
}

async function createDispatcher(publicOnly: boolean): Promise<Dispatcher> {
  const { Agent, EnvHttpProxyAgent } = await import('undici');
  // The caller's one timeout covers the whole request.
  const options = { headersTimeout: 0, bodyTimeout: 0, connect: { timeout: 60_000, autoSelectFamily: true } };
  const [httpProxy, httpsProxy] = ['http_proxy', 'https_proxy'].map((name) => proxyIn(name) ?? proxyIn('all_proxy'));
  if (!httpProxy && !httpsProxy)
    return new Agent(publicOnly ? { ...options, connect: { ...options.connect, lookup: publicLookup } } : options);
  return new EnvHttpProxyAgent({ ...options, httpProxy, httpsProxy, proxyTunnel: false });
}

/** As for curl, the variable may be in either case, and its address may lack a scheme. */
function proxyIn(name: string): string | undefined {
  const value = process.env[name] || process.env[name.toUpperCase()];
  if (!value) return undefined;
  const address = value.includes('://') ? value : `http://${value}`;
  if (!URL.canParse(address)) throw new Error(`the variable ${name} is not the address of a proxy`);
  return address;
}

async function readAll(body: AsyncIterable<Buffer>, maxSize: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of body) {
      size += chunk.length;
      if (size > maxSize) break;
      chunks.push(chunk);
    }
  } catch (error) {
    throw new Error(`the answer broke off after ${size} bytes: ${messageOf(error)}`);
  }
  if (size > maxSize) throw tooLarge(maxSize);
  return Buffer.concat(chunks, size);
}

async function decompress(bytes: Buffer, encoding: string | undefined, maxSize: number): Promise<Buffer> {
  const decode = decoderFor(bytes, encoding?.toLowerCase() ?? '');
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
