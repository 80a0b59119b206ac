/**
 * Labels are the tags that the user gave an entry in another reader. They are listed in `busybird.labels`, so that they
 * survive when the feed edits the entry.
 */
import { type Status, withBusybird } from './status.ts';

export function labelsOf({ busybird }: Status): string[] {
  return Array.isArray(busybird?.labels) ? busybird.labels : [];
}

export function withLabels<S extends Status>(status: S, labels: string[]): S {
  if (labels.length === 0) return status;
  const tags = [...new Set([status.tags ?? [], labels].flat())];
  return { ...withBusybird(status, { labels }), tags };
}
