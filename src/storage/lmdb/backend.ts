import { accessSync, constants, existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Database, open, type RootDatabase } from 'lmdb';
import { BadInputError, messageOf } from '../../status/errors.ts';
import { UnreadableError } from '../tables/damage.ts';
import { type Backend, eachTable, type Table, type Tables } from '../tables/tables.ts';
import { guardExit } from './exit-guard.ts';
import { checkRoom } from './files.ts';
import { beginMigration, FORMAT, finishMigration, formatOf, isOlderFormat, writeFormat } from './format.ts';
import { DATA_FILE, inspectStore } from './inspect.ts';
import { IS_32_BIT } from './page-file.ts';

/** How long a check that the store can be written holds, if no write fails meanwhile. */
const TRUST_CHECK_FOR = 2000;
const BINARY = { keyEncoding: 'binary', encoding: 'binary' } as const;
/**
 * A store may outgrow a 32-bit address space, so there it is mapped in chunks. The library does not detect that `arm`
 * is 32-bit.
 */
const STORE = { ...BINARY, noSubdir: false, remapChunks: IS_32_BIT };
/** `MDB_PAGE_NOTFOUND` and `MDB_CORRUPTED`. */
const BAD_PAGE_CODES: unknown[] = [-30_797, -30_796];
const NO_OVERWRITE = { noOverwrite: true };

export interface LmdbBackend extends Backend {
  root: RootDatabase;
  checkWritable(): Promise<void>;
  /** Waits for a transaction made by a worker thread, and then makes its writes visible to reads in this thread. */
  afterOutsideWrite<T>(write: Promise<T>): Promise<T>;
}

/** Most often the disk is full. A route that throws it answers 503, as there may be room later. */
class UnwritableError extends Error {
  readonly statusCode = 503;

  constructor(cause: unknown) {
    super(`the store cannot be written: ${messageOf(cause).replace(/, \w+ '.*/, '')}`, { cause });
  }
}

export function openBackend(path: string): LmdbBackend {
  try {
    inspectStore(path);
    mkdirSync(path, { recursive: true, mode: 0o700 });
    accessSync(path, constants.W_OK);
    // Without the last two options a full disk kills the process; with them the write is refused.
    const root = open({ path, ...STORE, overlappingSync: false, eventTurnBatching: false });
    try {
      return backendOver(root, path);
    } catch (error) {
      void root.close();
      throw error;
    }
  } catch (error) {
    throw new Error(`cannot open the store in ${path}: ${messageOf(error)}`, { cause: error });
  }
}

/** Whether opening this folder would write to it: it has no store yet, or one of an older format. */
export async function needsMigration(path: string): Promise<boolean> {
  if (!existsSync(join(path, DATA_FILE))) return true;
  inspectStore(path);
  const root = open({ path, ...STORE, readOnly: true });
  const meta: Database<Buffer, Buffer> | undefined = root.openDB({ name: 'meta', ...BINARY });
  const format = meta && formatOf(lmdbTable(meta));
  await root.close();
  return isOlderFormat(format);
}

function backendOver(root: RootDatabase, path: string): LmdbBackend {
  let check: { at: number; result: Promise<void> } | undefined;
  const refuse = (error: Error): Promise<never> => {
    check = undefined;
    return explainFailure(error);
  };
  return {
    root,
    tables: openTables(root, path),
    // Unlike `transaction`, a child transaction rolls back on a throw.
    transact: (work) => guardExit(root.childTransaction(work)).catch(refuse),
    afterOutsideWrite: (write) =>
      write.then(
        (result) => {
          root.resetReadTxn();
          return result;
        },
        (error: Error) => refuse(error instanceof BadInputError ? error : new UnwritableError(error)),
      ),
    checkWritable() {
      const at = performance.now();
      if (check && at - check.at < TRUST_CHECK_FOR) return check.result;
      check = { at, result: checkRoom(path).catch((error: unknown) => refuse(new UnwritableError(error))) };
      return check.result;
    },
    close: () => root.close(),
  };
}

/** Writes nothing to a file that is not known to be a store of ours, unless it is empty. */
function openTables(root: RootDatabase, path: string): Tables {
  const openAll = (): Tables => eachTable((name) => lmdbTable(root.openDB({ name, ...BINARY })));
  if (root.getKeysCount({ limit: 1 }) === 0) root.transactionSync(() => writeFormat(openAll().meta));
  const existing = { name: 'meta', create: false, ...BINARY };
  const database: Database<Buffer, Buffer> | undefined = root.openDB(existing);
  const meta = database && lmdbTable(database);
  const format = meta && formatOf(meta);
  if (!meta || format === undefined) {
    throw new Error('it is not a busybird store, but the LMDB database of another program');
  }
  if (isOlderFormat(format)) beginMigration(root, meta, path);
  else if (format !== FORMAT) {
    throw new Error(`it has format ${format}, from a newer busybird; this one reads format ${FORMAT}`);
  }
  const tables = openAll();
  finishMigration(root, tables);
  return tables;
}

function lmdbTable(database: Database<Buffer, Buffer>): Table {
  return {
    get(key) {
      const bytes: Uint8Array | undefined = readValue(database, key);
      // A value of 16 MiB or more comes as a plain view of the file.
      return !bytes || Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    },
    put: (key, value) => database.putSync(key, value),
    // The library's types leave out that `putSync` tells whether it wrote.
    add: (key, value) => (database.putSync(key, value, NO_OVERWRITE) as unknown) === true,
    remove: (key) => database.removeSync(key),
    range: (start, end, options) => database.getRange({ start, end, ...options }),
  };
}

function readValue(database: Database<Buffer, Buffer>, key: Buffer): Uint8Array | undefined {
  try {
    return database.getBinaryFast(key);
  } catch (error) {
    throw BAD_PAGE_CODES.includes((error as { code?: unknown }).code) ? new UnreadableError('a page') : error;
  }
}

/** A failed commit hides its cause in a second promise, which would otherwise be an unhandled rejection. */
async function explainFailure(error: Error & { commitError?: Promise<never> }): Promise<never> {
  if (!error.commitError) throw error;
  const cause = await error.commitError.catch((reason: unknown) => reason);
  throw new UnwritableError(cause);
}
