const OR_UNCHECKED = 'or tls: { verify: false } to accept any certificate';
const SHOW_CERTIFICATE =
  'if the server wants a client certificate, write tls: { cert: FILE, key: FILE } with one that it accepts';

/** The advice to show the user, by error code. */
const ADVICE: [code: RegExp, advice: string][] = [
  [
    /SELF_SIGNED_CERT|^UNABLE_TO_(GET_ISSUER|VERIFY_LEAF)|^CERT_(UNTRUSTED|SIGNATURE_FAILURE)$|^INVALID_(CA|PURPOSE)$/,
    `to trust the server, write tls: { ca: FILE } with its certificate or its authority's in a PEM file, ${OR_UNCHECKED}`,
  ],
  [/^ERR_TLS_CERT_ALTNAME_INVALID$/, `write a host that the certificate names, ${OR_UNCHECKED}`],
  [/^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/, `check this machine's clock, and write a current tls.ca ${OR_UNCHECKED}`],
  [/ALERT_(CERTIFICATE_\w+|BAD_CERTIFICATE|UNKNOWN_CA|HANDSHAKE_FAILURE)$/, SHOW_CERTIFICATE],
];

/** Adds advice on what to write in the config to a certificate error. Any other error is returned unchanged. */
export function explainTlsError(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  const { code, reason } = error as { code?: unknown; reason?: string };
  const advice = ADVICE.find(([codes]) => codes.test(String(code)))?.[1];
  if (!advice) return error;
  // Prefer `reason`, because OpenSSL's full message is mostly a location in its source code.
  const what = String(code).startsWith('ERR_SSL_') && reason ? reason : error.message;
  return new Error(`${what.trim()}; ${advice}`, { cause: error });
}

/**
 * Adds advice about client certificates to the error from a server that hung up right after the handshake. Under TLS
 * 1.3, that is how many servers reject a client.
 */
export function explainHangUp(error: Error): Error {
  return new Error(`${error.message}; ${SHOW_CERTIFICATE}`, { cause: error });
}
