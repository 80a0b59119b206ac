/** What a read does about a record whose bytes are damaged: it passes over the record, and warns once. */
import type { Table } from './tables.ts';

export const WAY_OUT = 'restore a backup, or run "busybird rescue DIR" to save all that can still be read';

const MOST_WARNINGS = 20;
const warned = new WeakMap<Table, Set<string>>();

/** It never quotes the bytes, which may be those of a token. */
export class UnreadableError extends Error {
  constructor(what: string) {
    super(`the store is damaged: ${what} cannot be read; ${WAY_OUT}`);
  }
}

export function passOver(table: Table, what: string): undefined {
  const known = warned.get(table) ?? new Set<string>();
  if (known.has(what) || known.size >= MOST_WARNINGS) return undefined;
  warned.set(table, known.add(what));
  process.emitWarning(`the store is damaged: ${what} cannot be read, and is passed over; ${WAY_OUT}`);
  return undefined;
}
