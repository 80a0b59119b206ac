import { describe } from '../status/errors.ts';
import { isRecord, parseJson, stringifyJson } from '../status/json.ts';
import type { Status } from '../status/status.ts';

/** One thing that a filter did to a status. */
export interface TraceStep {
  /** Whose filter it was: `timeline home` or `input blog`. */
  scope: string;
  filter: string;
  /** Where the config declares the filter, as `file:line`. */
  at?: string;
  action: 'added' | 'changed' | 'copied' | 'moved' | 'dropped' | 'failed' | 'restored';
  note?: string;
  changes?: FieldChange[];
}

/** `from` is the whole old value, so that the change can be undone; `to` only describes the new one. */
export interface FieldChange {
  field: string[];
  from?: unknown;
  to?: string;
}

/** A status on its way through filters, with its story so far. */
export interface Parcel {
  /** A private copy, which the next filter may change in place. */
  status: Status;
  /** The status as the last filter left it: what shows a change, and what a failed filter is rolled back to. */
  json: string;
  steps: readonly TraceStep[];
  /** Stays the same from filter to filter, and so says which place in the batch a result belongs in. */
  place: object;
}

export function pack(status: Status, steps: readonly TraceStep[] = [], place: object = {}): Parcel {
  const json = stringifyJson(status);
  return { status: parseJson(json) as Status, json, steps, place };
}

/** The parcel as it was before the last filter touched it, with one more step to its story. */
export function repack({ json, steps, place }: Parcel, step: TraceStep): Parcel {
  return { status: parseJson(json) as Status, json, steps: [...steps, step], place };
}

/** The fields in which two statuses differ, with those of `busybird` one by one. */
export function changesBetween(before: Status, after: Status): FieldChange[] {
  return compare(before, after, []).flatMap((change) =>
    change.field[0] === 'busybird' ? compare(before.busybird ?? {}, after.busybird ?? {}, ['busybird']) : change,
  );
}

function compare(before: Record<string, unknown>, after: Record<string, unknown>, parent: string[]): FieldChange[] {
  const changes: FieldChange[] = [];
  for (const key of Object.keys({ ...before, ...after })) {
    const from = before[key];
    const to = after[key];
    if (from === to || (typeof to === 'object' && stringifyJson(from) === stringifyJson(to))) continue;
    changes.push({ field: [...parent, key], from, to: to === undefined ? undefined : summarize(to) });
  }
  return changes;
}

function summarize(value: unknown): string {
  const json = Array.isArray(value) || isRecord(value) ? stringifyJson(value) : undefined;
  return json !== undefined && json.length <= 80 ? json : describe(value);
}
