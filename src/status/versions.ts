import { type Status, withBusybird } from './status.ts';

/** The part of a trace step that is needed to undo the step. */
export interface Undoable {
  changes?: readonly { field: string[]; from?: unknown }[];
}

/** The status as it was before these steps changed it. */
export function undo(status: Status, steps: readonly Undoable[]): Status {
  let earlier = status;
  for (const { field, from } of steps.flatMap((step) => step.changes ?? []).reverse()) {
    const [key = '', inner] = field;
    earlier = inner === undefined ? { ...earlier, [key]: from } : withBusybird(earlier, { [inner]: from });
  }
  return earlier;
}

/**
 * Returns the status, followed by its version before each change in its trace, newest first. Malformed steps are
 * skipped, because an imported trace may contain anything.
 */
export function versionsOf(status: Status, trace: unknown): Status[] {
  const versions = [status];
  for (const step of Array.isArray(trace) ? (trace as (Undoable | null)[]).toReversed() : []) {
    const isSound = Array.isArray(step?.changes) && step.changes.every((change) => Array.isArray(change?.field));
    if (step && isSound) versions.push(undo(versions.at(-1) ?? status, [step]));
  }
  return versions;
}
