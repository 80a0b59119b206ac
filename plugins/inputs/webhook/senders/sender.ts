import { isRecord, safed } from 'busybird';
import type { WebhookMessage } from './message.ts';
import type { Signature } from './signatures.ts';
import type { EventSummary } from './summary.ts';

/** What is known of one program's webhooks. */
export interface WebhookSender {
  signature?: Signature;
  /** A header of its own in which it shows the secret. */
  secretHeader?: string;
  /** The headers that may hold an id which stays the same when a request is sent again. */
  deliveryHeaders?: string[];
  /** The events in a payload that lists several. */
  itemsOf?(payload: unknown): unknown[] | undefined;
  /** Without this, an item is a status as it is. A summary with no title gets a plain line. */
  summarize?(item: unknown, message: WebhookMessage): EventSummary;
}

/** The first text or number at one of these dotted paths, or else an empty text. Any field of a payload may be missing. */
export function textAt(value: unknown, ...paths: string[]): string {
  const isScalar = (found: unknown): boolean => found != null && !isRecord(found) && !Array.isArray(found);
  const texts = paths.map((path) => valueAt(value, path)).filter(isScalar);
  return texts.map(String).find((text) => text.trim() !== '') ?? '';
}

export function listAt(value: unknown, path: string): unknown[] {
  const found = valueAt(value, path);
  return Array.isArray(found) ? found : [];
}

export function valueAt(value: unknown, path: string): unknown {
  return safed(value).val(...path.split('.'));
}

/** Joins the parts that are not empty. */
export function join(separator: string, ...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(separator);
}

export function firstLineOf(text: string): string {
  return text.trim().split(/\r?\n/, 1)[0] ?? '';
}
