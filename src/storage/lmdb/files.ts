import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, open, rename, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { RootDatabase } from 'lmdb';
import { DATA_FILE } from './inspect.ts';

const ROOM = 1_000_000;

/** Writes a compact copy of one instant. Under its final name, the file is always whole and on disk. */
export async function copyStore(root: RootDatabase, folder: string): Promise<void> {
  const target = join(folder, DATA_FILE);
  if (existsSync(target)) throw new Error(`${folder} already holds a store, and was left alone`);
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const unfinished = await mkdtemp(join(folder, 'unfinished-'));
  try {
    await root.backup(unfinished, true);
    await sync(join(unfinished, DATA_FILE));
    await rename(join(unfinished, DATA_FILE), target);
    if (process.platform !== 'win32') await sync(folder);
  } finally {
    await rm(unfinished, { recursive: true, force: true });
  }
}

/** Rejects unless the store's file could grow. A small commit proves nothing, as it may fit in pages that were freed. */
export async function checkRoom(folder: string): Promise<void> {
  const { size } = await stat(join(folder, DATA_FILE));
  const path = join(folder, `room-${process.pid}`);
  const file = await open(path, 'w');
  try {
    await rm(path);
    // Writing as far out as the store would also finds a limit on the size of files.
    const { bytesWritten } = await file.write(Buffer.alloc(ROOM), 0, ROOM, size);
    if (bytesWritten < ROOM) throw new Error('there is no room for it to grow');
  } finally {
    await file.close();
  }
}

async function sync(path: string): Promise<void> {
  const file = await open(path, process.platform === 'win32' ? 'r+' : 'r');
  await file.sync().finally(() => file.close());
}
