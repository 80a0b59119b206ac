import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { open, type RootDatabase } from 'lmdb';
import { messageOf } from '../../status/errors.ts';
import { type PageFile, withPageFile } from './page-file.ts';

/** A line of LMDB's reader table, for a reader that is inside a transaction. */
const ACTIVE_READER = /^\s*(\d+)\s+[\da-f]+\s+\d+\s*$/m;

/**
 * Takes the right to run on a store, and returns the function that gives it up.
 *
 * Node has no file locks, but LMDB does: it knows which of its readers are alive by a lock that the system lets go of
 * when a process ends, however it ends. So the claim is a read transaction, held open on a database that stays empty.
 */
export async function claimFolder(path: string): Promise<() => Promise<void>> {
  const database = openClaim(path);
  const { rival, reading } = withClaimant(database, (found) => ({
    rival: found,
    reading: found ? undefined : database.useReadTransaction(),
  }));
  if (reading) {
    return () => {
      reading.done();
      return database.close();
    };
  }
  await database.close();
  throw new Error(`another busybird (process ${rival}) is running on the store in ${path}`);
}

/**
 * Calls `work` with the id of the process that has the claim, if any. No process can take the claim during the call.
 */
export function inspectClaim<T>(path: string, work: (claimant: string | undefined) => T): T {
  const database = openClaim(path);
  try {
    return withClaimant(database, work);
  } finally {
    void database.close();
  }
}

/** The file holds nothing, so a damaged one is made again. The readers are in the lock file beside it, so a claim outlives that. */
function openClaim(folder: string): RootDatabase {
  const path = join(folder, 'claim.mdb');
  try {
    if (existsSync(path) && !withPageFile(path, isEmptyDatabase)) rmSync(path, { force: true });
    return open({ path, noSubdir: true, overlappingSync: false });
  } catch (error) {
    throw new Error(`cannot open ${path}, which is only a lock and may be deleted: ${messageOf(error)}`, {
      cause: error,
    });
  }
}

function isEmptyDatabase(file: PageFile): boolean {
  return file.size >= 2 * file.pageSize && file.headers().filter(({ lastPage }) => lastPage === 1).length === 2;
}

/** The write lock keeps two processes that start together from both finding the claim free. */
function withClaimant<T>(database: RootDatabase, work: (claimant: string | undefined) => T): T {
  return database.transactionSync(() => {
    database.readerCheck();
    return work(ACTIVE_READER.exec(database.readerList())?.[1]);
  });
}
