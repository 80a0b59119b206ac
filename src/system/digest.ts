import { hash } from 'node:crypto';

/** A short stand-in for a text of any length: 96 bits of its SHA-256, safe in keys and addresses. */
export function digest(text: string): string {
  // Encoding as UTF-8 would make all lone surrogates alike.
  return hash('sha256', text.isWellFormed() ? text : Buffer.from(text, 'utf16le'), 'base64url').slice(0, 16);
}
