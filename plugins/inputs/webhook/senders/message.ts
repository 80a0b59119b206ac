import type { FastifyRequest } from 'fastify';

/** Request headers, keyed by lower-case name. */
export type Headers = Record<string, string | undefined>;

export interface WebhookBody {
  /** The JSON value, the fields of a form, or else the text. */
  value: unknown;
  text: string;
}

/** An authenticated request, with its credentials removed. */
export interface WebhookMessage {
  headers: Headers;
  query: Record<string, unknown>;
  body: WebhookBody;
}

export function headersOf({ headers }: FastifyRequest): Headers {
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, String(value)]));
}
