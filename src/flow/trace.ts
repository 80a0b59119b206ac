import { equalsCopy } from '../status/copy.ts';
import { describe } from '../status/errors.ts';
import { isRecord, stringifyJson } from '../status/json.ts';
import type { Status } from '../status/status.ts';

/** One thing that was done to a status. */
export interface TraceStep {
  /** The timeline or input that has the filter, such as `timeline home` or `input blog`. */
  scope: string;
  filter: string;
  /** The id of the filter's rule, which stays the same when the rule is renamed, edited or moved within its list. */
  rule?: string;
  /** Where the config declares the filter, as `file:line`. */
  at?: string;
  /**
   * `sent` appears in the trace of a copy, and `copied` or `moved` in the trace of its original. `edited` means that
   * the feed changed the entry, and `spared` that a filter would have dropped that edit. `undecided` means that a
   * condition failed.
   */
  action: FilterAction | 'restored' | 'edited' | 'replaced' | 'repeated' | 'ignored' | 'deleted';
  note?: string;
  /** Where it was copied or moved. */
  to?: string[];
  changes?: FieldChange[];
}

type StepAuthor = { id?: string; name: string; at?: string; redact?: (text: string) => string };
type FilterAction =
  | 'sent'
  | 'added'
  | 'changed'
  | 'left'
  | 'copied'
  | 'moved'
  | 'dropped'
  | 'spared'
  | 'failed'
  | 'undecided'
  | 'held'
  | 'would hold';

/** `from` is the whole old value, so that the change can be undone; `to` only describes the new one. */
export interface FieldChange {
  field: string[];
  from?: unknown;
  to?: string;
}

/** A note may quote a condition, and a condition may hold a secret, which is not stored. */
export function stepOf(by: StepAuthor, scope: string, action: TraceStep['action'], note?: string): TraceStep {
  return { scope, filter: by.name, rule: by.id, at: by.at, action, note: note && (by.redact?.(note) ?? note) };
}

/** Earlier versions stored secrets in notes, so steps pass through this on their way out. An imported trace may be anything. */
export function redactSteps<Trace>(trace: Trace, redact: (text: string) => string): Trace {
  if (!Array.isArray(trace)) return trace;
  return trace.map((step) => (typeof step?.note === 'string' ? { ...step, note: redact(step.note) } : step)) as Trace;
}

/** A step that was stored before rules had ids goes by the filter's name. */
export function isStepOf({ id, name }: StepAuthor, { rule, filter }: TraceStep): boolean {
  return rule === undefined ? filter === name : rule === id;
}

/** The name of a scope's timeline or input. */
export function nameIn(scope: string): string {
  return scope.slice(scope.indexOf(' ') + 1);
}

/** How trace steps name a timeline's own filters. */
export function scopeOf(timeline: string): string {
  return `timeline ${timeline}`;
}

/** The fields in which two statuses differ, with those of `busybird` one by one. */
export function changesBetween(before: Status, after: Status): FieldChange[] {
  return compare(before, after, [], []);
}

type JsonObject = Record<string, unknown>;

function compare(before: JsonObject, after: JsonObject, parent: string[], changes: FieldChange[]): FieldChange[] {
  const check = (key: string): void => {
    const from = before[key];
    const to = after[key];
    if (equalsCopy(to, from)) return;
    if (key === 'busybird' && parent.length === 0)
      compare((from ?? {}) as JsonObject, (to ?? {}) as JsonObject, [key], changes);
    else changes.push({ field: [...parent, key], from, to: to === undefined ? undefined : summarize(to) });
  };
  for (const key in before) check(key);
  for (const key in after) if (!Object.hasOwn(before, key)) check(key);
  return changes;
}

export function summarize(value: unknown): string {
  const json = Array.isArray(value) || isRecord(value) ? stringifyJson(value) : undefined;
  return json !== undefined && json.length <= 80 ? json : describe(value);
}
