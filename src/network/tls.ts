import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { isIP, type Socket } from 'node:net';
import type * as Tls from 'node:tls';
import { messageOf } from '../status/errors.ts';
import { lazyModule } from '../system/lazy.ts';

const library = lazyModule<typeof Tls>('node:tls');

/** The schema of a client's `tls` option. `tlsOptionsOf` turns its value into options for `node:tls`. */
export const TLS_OPTION = {
  type: 'object',
  description: 'For a server that has its own certificate, or asks for one.',
  properties: {
    ca: { type: 'string', format: 'certificate', description: 'A PEM file of certificates to trust.' },
    cert: { type: 'string', format: 'certificate', description: 'A PEM file with the certificate to show.' },
    key: { type: 'string', format: 'private-key', description: 'A PEM file with the key of `cert`.' },
    verify: { type: 'boolean', description: '`false` accepts any server’s certificate, an impostor’s too.' },
  },
  dependencies: { cert: ['key'], key: ['cert'] },
  additionalProperties: false,
} as const;

/** The value of a `TLS_OPTION`. The files are absolute paths. */
export interface TlsSettings {
  ca?: string;
  cert?: string;
  key?: string;
  verify?: boolean;
}

/** Reads the files that the `tls` option names. */
export function readTlsFiles(tls: TlsSettings | boolean | undefined): Tls.SecureContextOptions {
  const { cert, key, ca } = typeof tls === 'object' ? tls : {};
  return { cert: cert && readFileSync(cert), key: key && readFileSync(key), ca: ca && readFileSync(ca) };
}

/**
 * Converts a value of `TLS_OPTION` to options for `tls.connect`. The `ca` is trusted in addition to the usual
 * authorities, because one component may reach many hosts. Call it once, in `create`: it throws if the certificate and
 * the key cannot be used together.
 */
export function tlsOptionsOf(tls: TlsSettings): Tls.ConnectionOptions {
  const { ca, ...identity } = readTlsFiles(tls);
  try {
    const secureContext = library().createSecureContext({ ...identity, ca: ca && [usualAuthorities(), ca].flat() });
    return { secureContext, ...verificationOf(tls) };
  } catch (error) {
    throw new Error(`tls.cert ${tls.cert} and tls.key ${tls.key} cannot be used together: ${messageOf(error)}`);
  }
}

/** Sets `rejectUnauthorized` only if `verify` is given, so that NODE_TLS_REJECT_UNAUTHORIZED applies otherwise. */
export function verificationOf({ verify }: TlsSettings): Tls.ConnectionOptions {
  return verify === undefined ? {} : { rejectUnauthorized: verify };
}

/** Performs the TLS handshake on an open socket, and destroys the socket if the handshake fails. */
export async function startTls(
  socket: Socket,
  { host, servername, ...options }: Tls.ConnectionOptions,
  signal: AbortSignal,
  onSession: (session: Buffer) => void = () => undefined,
): Promise<Tls.TLSSocket> {
  try {
    // RFC 6066 allows no IP address as a server's name.
    const name = servername || (host && !isIP(host) ? host : undefined);
    const secure = library().connect({ ...options, socket, host, servername: name });
    secure.on('error', () => undefined).on('session', onSession);
    await once(secure, 'secureConnect', { signal });
    return secure;
  } catch (error) {
    socket.destroy();
    throw signal.aborted ? signal.reason : error;
  }
}

/** The authorities that Node trusts by default. Node drops all of them when it is given a `ca`. */
function usualAuthorities(): (string | Buffer)[] {
  const extra = process.env.NODE_EXTRA_CA_CERTS;
  return [...library().rootCertificates, ...(extra && existsSync(extra) ? [readFileSync(extra)] : [])];
}
