import { createPublicKey, verify } from 'node:crypto';
import { stringifyJson } from 'busybird';
import { join, textAt, valueAt, type WebhookSender } from './sender.ts';
import { hmac, isSame, type Signature, verdictOnTime } from './signatures.ts';

const BASE64 = /^(?:[A-Za-z\d+/]{4})*(?:[A-Za-z\d+/]{4}|[A-Za-z\d+/]{3}=?|[A-Za-z\d+/]{2}(?:==)?)$/;
const PUBLIC_KEY_BYTES = 32;
/**
 * A sender lists one signature for each key while it rotates keys. The number is limited because each Ed25519 check
 * reads the whole body.
 */
const MOST_SIGNATURES = 10;

/** Standard Webhooks. A secret that starts with `whsec_` is a shared key, and one with `whpk_` an Ed25519 public key. */
export const STANDARD_SIGNATURE: Signature = {
  header: 'webhook-signature',
  isIn: (headers) => Boolean(headers['webhook-signature']),
  verify({ headers, body, secret, now }) {
    const { 'webhook-id': id, 'webhook-timestamp': seconds, 'webhook-signature': list = '' } = headers;
    if (!id || !seconds) return 'wrong';
    const isRight = checkerFor(secret, Buffer.concat([Buffer.from(`${id}.${seconds}.`, 'latin1'), body]));
    return list.split(' ', MOST_SIGNATURES).some(isRight) ? verdictOnTime(seconds, now) : 'wrong';
  },
  checkSecret(secret) {
    const [, prefix, key = ''] = /^(whsec_|whpk_)(.*)$/s.exec(secret) ?? [];
    if (prefix && !BASE64.test(key)) throw new Error(`"secret" must be base64 after ${prefix}`);
    if (prefix === 'whpk_' && Buffer.from(key, 'base64').length !== PUBLIC_KEY_BYTES) {
      throw new Error(`"secret" must have ${PUBLIC_KEY_BYTES} bytes after ${prefix}`);
    }
  },
};

export const standard: WebhookSender = {
  signature: { ...STANDARD_SIGNATURE, isRequired: true },
  deliveryHeaders: ['webhook-id'],
  summarize(item, { body }) {
    const type = textAt(body.value, 'type');
    const data = valueAt(item, 'data') ?? item;
    return {
      title: join(': ', type, textAt(data, 'title', 'text', 'message', 'subject', 'name')),
      link: textAt(data, 'html_url', 'url', 'link'),
      author: textAt(data, 'author', 'author.name'),
      details: stringifyJson(data),
      tags: [type],
    };
  },
};

/** Returns a function that verifies one item of the signature header, such as `v1,BASE64`. */
function checkerFor(secret: string, content: Buffer): (item: string) => boolean {
  const encoded = secret.replace(/^wh(?:sec|pk)_/, '');
  const decoded = Buffer.from(encoded, 'base64');
  if (secret.startsWith('whpk_')) {
    const key = createPublicKey({
      format: 'jwk',
      key: { kty: 'OKP', crv: 'Ed25519', x: decoded.toString('base64url') },
    });
    return (item) => item.startsWith('v1a,') && verify(null, content, key, Buffer.from(item.slice(4), 'base64'));
  }
  // If the secret has no prefix, some senders decode it from base64 and others use it as it is, so both keys are tried.
  const keys = [...(BASE64.test(encoded) ? [decoded] : []), ...(encoded === secret ? [secret] : [])];
  const wanted = keys.map((key) => `v1,${hmac(key, content).toString('base64')}`);
  return (item) => wanted.some((signature) => isSame(item, signature));
}
