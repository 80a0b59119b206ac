import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { RootDatabase } from 'lmdb';
import { WAY_OUT } from '../tables/damage.ts';
import { type PageFile, withPageFile } from './page-file.ts';
import { findBadPages } from './page-tree.ts';

export const DATA_FILE = 'data.mdb';

/** The tables that every command reads, which are a page or so each. */
const READ_AT_START = ['meta', 'timelines'];

/** LMDB maps its file and trusts it, so a short or damaged one can end the process as it opens. This throws instead, and only reads. */
export function inspectStore(folder: string): void {
  const found = statSync(folder, { throwIfNoEntry: false });
  if (found && !found.isDirectory()) throw new Error('it is a file, and a store is a folder');
  const path = join(folder, DATA_FILE);
  if (!existsSync(path)) return;
  withPageFile(path, (file) => {
    if (file.isForeign) throw new Error(`${DATA_FILE} is not a busybird store: it is no LMDB file`);
    const before = file.headers()[0]?.transaction;
    const fault = faultAtStart(file);
    // Another process that commits meanwhile may use the pages again, and has shown that the store opens.
    if (fault && file.headers()[0]?.transaction === before) throw new Error(`${DATA_FILE} ${fault}; ${WAY_OUT}`);
  });
}

/** A line for each damaged page of an open store. Other processes may go on writing. */
export function inspectPages(root: RootDatabase, folder: string): string[] {
  // While this reader is open, no page of the latest commit is used again.
  const reader = root.useReadTransaction();
  try {
    return withPageFile(join(folder, DATA_FILE), (file) => {
      const [latest, earlier] = file.headers();
      return latest && earlier ? findBadPages(file, latest) : [`the header of ${DATA_FILE} is damaged`];
    });
  } finally {
    reader.done();
  }
}

function faultAtStart(file: PageFile): string | undefined {
  const [latest, earlier] = file.headers();
  if (!latest || !earlier) return 'is truncated or damaged: its header is not whole';
  const { size, pageSize } = file;
  const expected = (latest.lastPage + 1) * pageSize;
  // A sound file can end early too, if its last pages were freed before they were ever written.
  if (size < expected && (size % pageSize !== 0 || findBadPages(file, latest).length > 0))
    return `is truncated: it has ${size} of ${expected} bytes`;
  const [fault] = findBadPages(file, latest, READ_AT_START);
  return fault && `cannot be read: ${fault}`;
}
