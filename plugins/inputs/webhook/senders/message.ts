import type { FastifyRequest } from 'fastify';

/** By lower-case name. */
export type Headers = Record<string, string | undefined>;

export interface WebhookBody {
  /** The JSON value, the fields of a form, or else the text. */
  value: unknown;
  text: string;
}

/** A request that has proved the secret, without its credentials. */
export interface WebhookMessage {
  headers: Headers;
  query: Record<string, unknown>;
  body: WebhookBody;
}

export function headersOf({ headers }: FastifyRequest): Headers {
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, String(value)]));
}
