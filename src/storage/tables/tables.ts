import type { Insertion } from '../contract.ts';

/** A sorted map of bytes to bytes. A buffer that it returns is valid only until the next read. */
export interface Table {
  get(key: Buffer): Buffer | undefined;
  put(key: Buffer, value: Buffer): void;
  /** Puts the value unless the key is there already. Returns whether it did. */
  add(key: Buffer, value: Buffer): boolean;
  remove(key: Buffer): void;
  /** From `start`, included, towards `end`, excluded. */
  range(start: Buffer, end: Buffer, options?: RangeOptions): Iterable<{ key: Buffer; value: Buffer }>;
}

export interface RangeOptions {
  reverse?: boolean;
  offset?: number;
}

/** docs/storage.md has the layout of each table. */
export const TABLE_NAMES = [
  'meta',
  'timelines',
  'records',
  'ids',
  'order',
  'counts',
  'state',
  'index',
  'stale',
] as const;

export type Tables = Record<(typeof TABLE_NAMES)[number], Table>;

/** The tables and transactions that `TableStorage` is built on. */
export interface Backend {
  tables: Tables;
  /** Runs `work` as one transaction, which a throw rolls back. Resolves once it is durable. */
  transact<T>(work: () => T): Promise<T>;
  /** Writes large insertions in one transaction off the main thread. Returns undefined if they are small. */
  insertLarge?(insertions: Insertion[], now: number): Promise<number[]> | undefined;
  close(): Promise<void>;
}

export function eachTable(open: (name: string) => Table): Tables {
  return Object.fromEntries(TABLE_NAMES.map((name) => [name, open(name)])) as Tables;
}
