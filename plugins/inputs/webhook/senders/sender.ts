import { isRecord, safed } from 'busybird';
import type { WebhookMessage } from './message.ts';
import type { Signature } from './signatures.ts';
import type { EventSummary } from './summary.ts';

/** Describes how one program authenticates and formats its webhooks. */
export interface WebhookSender {
  signature?: Signature;
  /** A header, specific to this sender, that carries the secret. */
  secretHeader?: string;
  /** The headers that may hold a delivery id, which stays the same when a request is sent again. */
  deliveryHeaders?: string[];
  /** Returns the events of a payload that lists several events. */
  itemsOf?(payload: unknown): unknown[] | undefined;
  /**
   * Summarises an event. Without this method, an item is used as a status unchanged. If a summary has no title, the
   * status's text comes from `plainLineOf`.
   */
  summarize?(item: unknown, message: WebhookMessage): EventSummary;
}

/**
 * Returns the first non-blank scalar at one of these dotted paths as a string, or else ''. Any field of a payload may
 * be missing.
 */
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
