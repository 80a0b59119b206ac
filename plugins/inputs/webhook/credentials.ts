import { unescape as decodeLeniently } from 'node:querystring';
import { isRecord } from 'busybird';
import type { FastifyRequest } from 'fastify';
import { headersOf, type WebhookBody, type WebhookMessage } from './senders/message.ts';

const CREDENTIAL = /authorization|cookie|token|secret|signature|passw|api[-_]?key|jwt|^(?:auth|key|sig)$/i;

/** Returns the request with its credentials removed, so that templates and statuses cannot expose them. */
export function withoutCredentials(
  request: FastifyRequest,
  body: WebhookBody,
  secret: string | undefined,
): WebhookMessage {
  // A proxy may repeat the path, with the secret in it, in a header of any name.
  const holdsSecret = (text: string): boolean =>
    secret !== undefined && (text.includes(secret) || decodeLeniently(text).includes(secret));
  const isCredential = (name: string, value: unknown): boolean => CREDENTIAL.test(name) || holdsSecret(String(value));
  return {
    headers: omit(headersOf(request), isCredential),
    query: omit(request.query as WebhookMessage['query'], isCredential),
    // Some senders repeat the secret in a field of the body.
    body: {
      value: isRecord(body.value) ? omit(body.value, (_, value) => value === secret) : body.value,
      text: secret === undefined ? body.text : body.text.replaceAll(JSON.stringify(secret), '"[secret]"'),
    },
  };
}

function omit<T>(record: Record<string, T>, isUnwanted: (name: string, value: unknown) => boolean): Record<string, T> {
  return Object.fromEntries(Object.entries(record).filter(([name, value]) => !isUnwanted(name, value)));
}
