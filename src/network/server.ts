import type { ConnectionOptions } from 'node:tls';
import { isLoopback } from '../system/address.ts';
import { OAUTH2_OPTION } from './oauth2-option.ts';
import { type TlsSettings, tlsOptionsOf } from './tls.ts';

/** The schema of a login, for a protocol other than HTTP. */
export const AUTH_OPTION = {
  type: 'object',
  description: 'A `username`, with a `password` or `oauth2`.',
  properties: { username: { type: 'string' }, password: { type: 'string', secret: true }, oauth2: OAUTH2_OPTION },
  not: { required: ['password', 'oauth2'] },
  required: ['username'],
  additionalProperties: false,
} as const;

/** A server to connect to, with the login to use. */
export interface Server {
  scheme: string;
  host: string;
  port: number;
  /** `HOST:PORT`, for messages. */
  name: string;
  /** The URL's path, percent-decoded and without its leading slash. */
  path: string;
  /** Whether the host is a loopback address. */
  isLocal: boolean;
  username?: string;
  password?: string;
  tls?: ConnectionOptions;
}

/**
 * Reads the options `url`, `auth` and `tls`. `ports` maps each allowed scheme to its default port. Call it in `create`,
 * because it throws if the options are invalid.
 *
 * @example
 * const { host, port } = serverOf(options, { nntp: 119, nntps: 563 });
 */
export function serverOf(
  { url: text, auth, tls }: { url: string; auth?: Pick<Server, 'username' | 'password'>; tls?: TlsSettings },
  ports: Record<string, number>,
): Server {
  // The path is split off before parsing, because it may contain `#` and `?`, as the name of a mail folder can.
  const [, origin = '', path = ''] = /^([^/]*\/\/[^/]*)\/?(.*)$/s.exec(text.trim()) ?? [];
  const url = URL.parse(origin);
  const scheme = url?.protocol.slice(0, -1) ?? '';
  if (!url?.hostname || !Object.hasOwn(ports, scheme)) {
    const forms = Object.keys(ports).map((name) => `${name}://HOST`);
    throw new Error(`"url" must be an address such as ${forms.join(' or ')}`);
  }
  const host = URL.parse(`http://${url.hostname}`)?.hostname ?? url.hostname;
  const bare = host.replace(/^\[|\]$/g, '');
  const port = Number(url.port || ports[scheme]);
  return {
    scheme,
    host: bare,
    port,
    name: `${host}:${port}`,
    path: decode(path),
    isLocal: isLoopback(bare),
    username: auth?.username ?? (decode(url.username) || undefined),
    password: auth?.password ?? (decode(url.password) || undefined),
    tls: tls && tlsOptionsOf(tls),
  };
}

function decode(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (codes) => Buffer.from(codes.replaceAll('%', ''), 'hex').toString());
}
