import { unescape as decodeUserinfo } from 'node:querystring';
import { type Auth, basicAuth, fixedHeaderOf } from './auth.ts';

/** The schema of an option that holds request headers. */
export const HEADERS_OPTION = {
  type: 'object',
  description: 'More request headers. Their values count as secrets.',
  propertyNames: { pattern: "^[\\w!#$%&'*+.^`|~-]+$", description: 'a header’s name has no spaces or colons' },
  additionalProperties: { type: 'string', format: 'header', secret: true },
} as const;

/** A component's credentials, and the origin that may see them. */
export interface ClientCredentials {
  /** The user's headers. Like `auth`, they count as credentials. */
  credentials?: Record<string, string>;
  auth?: Auth;
  /** If set, only this address's origin gets the credentials. */
  home?: string;
}

/** True if a request to this address may carry the credentials. */
export function isAtHome(url: URL, { home }: ClientCredentials): boolean {
  return home === undefined || URL.parse(home)?.origin === url.origin;
}

/** Merges a login in the address, the request's `own` headers and the credentials. Later ones win, and names are lowercased. */
export function requestHeaders(
  url: URL,
  client: ClientCredentials,
  own?: Record<string, string>,
): Record<string, string> {
  const { credentials, auth, home } = client;
  const atHome = isAtHome(url, client);
  const login = atHome && home !== undefined && !url.username ? new URL(home) : url;
  const given = [
    login.username ? basicAuth(decodeUserinfo(login.username), decodeUserinfo(login.password)) : {},
    own,
    ...(atHome ? [credentials, fixedHeaderOf(auth)] : []),
  ];
  const merged: Record<string, string> = {};
  for (const set of given) for (const [name, value] of Object.entries(set ?? {})) merged[name.toLowerCase()] = value;
  return merged;
}
