import { createHmac, hash, timingSafeEqual } from 'node:crypto';
import type { Headers } from './message.ts';

const LONGEST_SKEW = 5 * 60_000;

export type SignatureVerdict = 'right' | 'wrong' | 'stale';

export interface SignedRequest {
  headers: Headers;
  /** The bytes as they came. */
  body: Buffer;
  secret: string;
  now: number;
}

/** How a sender signs its requests. */
export interface Signature {
  /** Where the signature usually is, for the message of a refusal. */
  header: string;
  /** Unless this is set, the sender may show the secret instead. */
  isRequired?: boolean;
  isIn(headers: Headers): boolean;
  verify(request: SignedRequest): SignatureVerdict;
  /** Throws if the secret is not of the form that the sender uses. */
  checkSecret?(secret: string): void;
}

/** Compares in constant time. Digests have one length, so the time does not give away the secret's length either. */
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

/** The verdict on a right signature that covers a time. An old one may be a recording. */
export function verdictOnTime(seconds: string, now: number): SignatureVerdict {
  return Math.abs(Number(seconds) * 1000 - now) <= LONGEST_SKEW ? 'right' : 'stale';
}
