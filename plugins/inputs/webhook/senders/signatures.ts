import { createHmac, hash, timingSafeEqual } from 'node:crypto';
import type { Headers } from './message.ts';

const LONGEST_SKEW = 5 * 60_000;

export type SignatureVerdict = 'right' | 'wrong' | 'stale';

export interface SignedRequest {
  headers: Headers;
  /** The raw bytes of the body, as they were received. */
  body: Buffer;
  secret: string;
  now: number;
}

/** How a sender signs its requests. */
export interface Signature {
  /** The header that usually holds the signature. It is named in the error when a request is rejected. */
  header: string;
  /** True if only a signature is accepted. Otherwise the sender may send the secret itself instead. */
  isRequired?: boolean;
  isIn(headers: Headers): boolean;
  verify(request: SignedRequest): SignatureVerdict;
  /** Throws if the secret is not of the form that the sender uses. */
  checkSecret?(secret: string): void;
}

/**
 * Compares in constant time. Both values are hashed to the same length first, so the time does not reveal the secret's
 * length either.
 */
export function isSame(given: string | Buffer, wanted: string | Buffer): boolean {
  return timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', wanted, 'buffer'));
}

export function hmac(key: string | Buffer, content: string | Buffer): Buffer {
  return createHmac('sha256', key).update(content).digest();
}

/** Whether one of the given texts is the HMAC-SHA256 of the content in hex, bare or after `sha256=`. */
export function hasHexHmac(given: (string | undefined)[], secret: string, content: string | Buffer): boolean {
  const wanted = hmac(secret, content).toString('hex');
  return given.some((text = '') => isSame(text.toLowerCase().replace(/^sha256=/, ''), wanted));
}

/** Checks the timestamp that a valid signature covers. A request with an old timestamp may be a replay. */
export function verdictOnTime(seconds: string, now: number): SignatureVerdict {
  return Math.abs(Number(seconds) * 1000 - now) <= LONGEST_SKEW ? 'right' : 'stale';
}
