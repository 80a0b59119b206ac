import type { TraceStep } from '../flow/trace.ts';
import { permalinkOf, type Status } from '../status/status.ts';
import { undo } from '../status/versions.ts';

/** A status as its feed last gave it, before any filter. */
export function asListed({ status, trace = [] }: { status: Status; trace?: unknown }): Status {
  return undo(
    status,
    (trace as TraceStep[]).filter(({ action }) => action !== 'edited'),
  );
}

/** The fields that a feed can edit. */
export function gistOf(status: Status): Status {
  const { text, content_html, author, enclosures } = status;
  return { text, content_html, author, enclosures, busybird: { status_permalink: permalinkOf(status) } };
}
