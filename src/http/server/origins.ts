import type { FastifyRequest } from 'fastify';
import { isLoopback } from '../../system/address.ts';

const USUAL_HOST = /^(?:127\.0\.0\.1|localhost):\d+$/;

export interface Origins {
  host: string;
  allowed_hosts: string[];
  cors: string[];
}

/**
 * Guards against DNS rebinding: a page can make its own name resolve to this machine, and only the Host header reveals
 * that.
 */
export function isKnownHost({ headers, socket }: FastifyRequest, { host, allowed_hosts }: Origins): boolean {
  if (headers.host === undefined || USUAL_HOST.test(headers.host)) return true;
  const given = headers.host.toLowerCase();
  const name = given.replace(/\.?(:\d*)?$/, '').replace(/^\[(.*)\]$/, '$1');
  if (name === socket.localAddress?.replace(/^::ffff:/, '') || name === host.toLowerCase()) return true;
  if (name.endsWith('.localhost') || isLoopback(name)) return true;
  return allowed_hosts.some((allowed) => ['*', name, given].includes(allowed.toLowerCase()));
}

/** A proxy may have rewritten Host, so a name in `allowed_hosts` counts as the router's own too. */
export function isOwnOrigin(origin: string, { headers }: FastifyRequest, { allowed_hosts }: Origins): boolean {
  const host = URL.parse(origin)?.host;
  return host !== undefined && [headers.host, ...allowed_hosts].some((own) => own?.toLowerCase() === host);
}

/** The headers that let a page of this origin read an answer, if `cors` names it. */
export function corsHeaders(origin: string, { cors }: Origins): Record<string, string> | undefined {
  if (!cors.includes('*') && !cors.includes(origin)) return undefined;
  return {
    'access-control-allow-origin': origin,
    'access-control-allow-methods': 'GET, HEAD, POST, PUT, PATCH, DELETE',
    'access-control-allow-headers':
      'authorization, content-type, last-event-id, if-none-match, mcp-protocol-version, mcp-method, mcp-name',
    'access-control-expose-headers': 'etag, retry-after',
    vary: 'origin',
  };
}
