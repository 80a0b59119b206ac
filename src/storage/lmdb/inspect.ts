import { spawnSync } from 'node:child_process';
import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

export const DATA_FILE = 'data.mdb';

/** Where things are in each of the two meta pages that an LMDB file starts with, on a 64-bit system. */
const META = { magic: 24, pageSize: 48, freeRoot: 88, lastPage: 144, transaction: 152, size: 160 };
const MAGIC = 0xbeefc0de;
const NO_PAGE = 2n ** 64n - 1n;
const IS_KNOWN_LAYOUT = ['x64', 'arm64'].includes(process.arch);

const READ_EVERYTHING = `
const binary = { keyEncoding: 'binary', encoding: 'binary' };
const root = require(process.argv[1]).open({ path: process.argv[2], noSubdir: false, readOnly: true, ...binary });
for (const name of [...root.getKeys()]) {
  for (const _ of root.openDB({ name: name.toString().replace(/\\0$/, ''), ...binary }).getRange());
}`;

/** LMDB maps its file and trusts it, so a short one ends the process with SIGBUS. This throws instead, and only reads. */
export function inspectStore(folder: string): void {
  const found = statSync(folder, { throwIfNoEntry: false });
  if (found && !found.isDirectory()) throw new Error('it is a file, and a store is a folder');
  const path = join(folder, DATA_FILE);
  if (!IS_KNOWN_LAYOUT || !statSync(path, { throwIfNoEntry: false })) return;

  const file = openSync(path, 'r');
  try {
    const first = metaAt(file, 0);
    const pageSize = first.readUInt32LE(META.pageSize);
    const second = metaAt(file, pageSize);
    const latest = second.readBigUInt64LE(META.transaction) > first.readBigUInt64LE(META.transaction) ? second : first;
    const { size } = fstatSync(file);
    const expected = (Number(latest.readBigUInt64LE(META.lastPage)) + 1) * pageSize;
    if (size >= expected) return;
    // A sound file can end early too, if its last pages were freed before they were ever written.
    const freeRoot = latest.readBigUInt64LE(META.freeRoot);
    const hasFreeList = freeRoot !== NO_PAGE && Number(freeRoot) * pageSize < size;
    if (size % pageSize === 0 && hasFreeList && survivesReading(folder)) return;
    throw new Error(`${DATA_FILE} is truncated: it has ${size} of ${expected} bytes; restore a backup`);
  } finally {
    closeSync(file);
  }
}

function metaAt(file: number, position: number): Buffer {
  const meta = Buffer.alloc(META.size);
  const length = readSync(file, meta, 0, META.size, position);
  const isLmdb = meta.readUInt32LE(META.magic) === MAGIC;
  if (isLmdb && length === META.size) return meta;
  if (position === 0 && !isLmdb && meta.subarray(0, 16).some(Boolean)) {
    throw new Error(`${DATA_FILE} is not a busybird store: it is no LMDB file`);
  }
  throw new Error(`${DATA_FILE} is truncated or damaged: its header is not whole; restore a backup`);
}

function survivesReading(folder: string): boolean {
  const lmdb = createRequire(import.meta.url).resolve('lmdb');
  return spawnSync(process.execPath, ['--eval', READ_EVERYTHING, lmdb, folder], { stdio: 'ignore' }).status === 0;
}
