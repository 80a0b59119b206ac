import { accessSync, constants, mkdirSync } from 'node:fs';
import { type Database, open, type RootDatabase } from 'lmdb';
import { messageOf } from '../../status/errors.ts';
import { type Backend, eachTable, type Table } from '../tables/tables.ts';

export const FORMAT = 1;
const FORMAT_KEY = Buffer.from('busybird format');
const BINARY = { keyEncoding: 'binary', encoding: 'binary' } as const;

export interface LmdbBackend extends Backend {
  root: RootDatabase;
}

export function openBackend(path: string): LmdbBackend {
  try {
    mkdirSync(path, { recursive: true, mode: 0o700 });
    accessSync(path, constants.W_OK);
    // Without the last two options a full disk kills the process; with them the write is refused.
    const root = open({ path, noSubdir: false, ...BINARY, overlappingSync: false, eventTurnBatching: false });
    try {
      return backendOver(root);
    } catch (error) {
      void root.close();
      throw error;
    }
  } catch (error) {
    throw new Error(`cannot open the store in ${path}: ${messageOf(error)}`, { cause: error });
  }
}

function backendOver(root: RootDatabase): LmdbBackend {
  checkFormat(root);
  return {
    root,
    tables: eachTable((name) => lmdbTable(root.openDB({ name, ...BINARY }))),
    // Unlike `transaction`, a child transaction rolls back on a throw.
    transact: (work) => root.childTransaction(work).catch(explainFailure),
    close: () => root.close(),
  };
}

function checkFormat(root: RootDatabase): void {
  const meta = root.openDB<Buffer, Buffer>({ name: 'meta', ...BINARY });
  const format = meta.get(FORMAT_KEY)?.toString();
  if (format === undefined) meta.putSync(FORMAT_KEY, Buffer.from(`${FORMAT}`));
  else if (format !== `${FORMAT}`) {
    throw new Error(`it has format ${format}, from a newer busybird; this one reads format ${FORMAT}`);
  }
}

function lmdbTable(database: Database<Buffer, Buffer>): Table {
  return {
    get: (key) => database.getBinaryFast(key),
    put: (key, value) => database.putSync(key, value),
    remove: (key) => database.removeSync(key),
    range: (start, end, options) => database.getRange({ start, end, ...options }),
  };
}

/** A failed commit hides its cause in a second promise, which would otherwise be an unhandled rejection. */
async function explainFailure(error: Error & { commitError?: Promise<never> }): Promise<never> {
  if (!error.commitError) throw error;
  const cause = await error.commitError.catch((reason: unknown) => reason);
  throw new Error(`the store cannot be written: ${messageOf(cause)}`, { cause });
}
