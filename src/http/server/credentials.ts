import { createHmac, hash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import type { SignOuts } from './sign-outs.ts';

const COOKIE_LIFE = 400 * 86_400;
const SIGNATURE_LENGTH = 64;

export interface ApiTokens {
  token?: string;
  read_token?: string;
}

/** What a request's credentials allow. */
export type AccessLevel = 'write' | 'read' | 'wrong' | 'missing';

/** Compares in constant time. It compares digests, so that the timing does not reveal the secret's length either. */
export function isSameSecret(given: string, secret: string): boolean {
  return timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', secret, 'buffer'));
}

export function grantOf(request: FastifyRequest, { token, read_token }: ApiTokens, signOuts: SignOuts): AccessLevel {
  const inHeader = tokenIn(request.headers.authorization);
  if (inHeader !== undefined) return grantFor(inHeader, { token, read_token });
  // URLs end up in browser histories and proxy logs, so the write token is not accepted in a URL.
  const inQuery = (request.query as Record<string, unknown> | undefined)?.token;
  if (inQuery !== undefined) return grantFor(String(inQuery), { read_token });
  const cookie = cookieIn(request);
  if (cookie === undefined || signOuts.has(cookie)) return 'missing';
  return grantForCookie(cookie, { token, read_token });
}

export function cookieIn(request: FastifyRequest): string | undefined {
  return new RegExp(`(?:^|;) *${cookieName(request)}=(\\w+)`).exec(request.headers.cookie ?? '')?.[1];
}

export function grantForCookie(cookie: string, { token, read_token }: ApiTokens): AccessLevel {
  const id = cookie.slice(0, -SIGNATURE_LENGTH);
  return grantFor(cookie, {
    token: token && sessionOf(token, id),
    read_token: read_token && sessionOf(read_token, id),
  });
}

export function grantFor(given: string, { token, read_token }: ApiTokens): AccessLevel {
  const [writes, reads] = [token, read_token].map((secret) => secret && isSameSecret(given, secret));
  return writes ? 'write' : reads ? 'read' : 'wrong';
}

/** The cookie stands for the token without holding it, and lapses when the token is changed. */
export function cookieFor(request: FastifyRequest, token: string | undefined): string {
  const id = randomBytes(16).toString('hex');
  const value = token === undefined ? '; Max-Age=0' : `${sessionOf(token, id)}; Max-Age=${COOKIE_LIFE}`;
  const secure = request.headers.origin?.startsWith('https:') ? '; Secure' : '';
  return `${cookieName(request)}=${value}; Path=${request.basePath}/; HttpOnly; SameSite=Lax${secure}`;
}

function tokenIn(authorization = ''): string | undefined {
  const [, scheme, value = ''] = /^(bearer|basic) +(.*)$/i.exec(authorization) ?? [];
  if (!scheme) return undefined;
  if (scheme.toLowerCase() === 'bearer') return Buffer.from(value, 'latin1').toString();
  return Buffer.from(value, 'base64')
    .toString()
    .replace(/^[^:]*:/, '');
}

/** Browsers share cookies between the ports of one host. */
function cookieName(request: FastifyRequest): string {
  return `busybird_${request.socket.localPort}`;
}

/** A sign-in's id, and then its signature. The id lets one browser sign out alone. Cookies of earlier releases have an empty id. */
function sessionOf(token: string, id: string): string {
  return id + createHmac('sha256', token).update(`busybird session${id}`).digest('hex');
}
