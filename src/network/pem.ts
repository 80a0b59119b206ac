import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';

const CERTIFICATES = /-----BEGIN (?:TRUSTED |X509 )?CERTIFICATE-----[^-]*(?:-----END [\w ]+-----)?/g;

/**
 * Returns the path if the file holds valid PEM certificates, and throws otherwise. Node would silently ignore invalid
 * certificates in a `ca`.
 */
export function checkCertificateFile(path: string): string {
  const certificates = readFileSync(path, 'latin1').match(CERTIFICATES);
  if (!certificates) throw new Error(`${path} holds no PEM certificate, which starts with BEGIN CERTIFICATE`);
  try {
    for (const certificate of certificates) new X509Certificate(certificate);
  } catch {
    throw new Error(`${path} holds a damaged PEM certificate`);
  }
  return path;
}

/** Returns the path if the file holds a PEM private key that can be used. */
export function checkKeyFile(path: string): string {
  const pem = readFileSync(path);
  try {
    createPrivateKey({ key: pem, passphrase: '' });
  } catch {
    const fault = pem.includes('ENCRYPTED') ? 'a key with a passphrase; save it without one' : 'no PEM private key';
    throw new Error(`${path} holds ${fault}`);
  }
  return path;
}
