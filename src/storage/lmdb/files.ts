import { open, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { DATA_FILE } from './inspect.ts';

const ROOM = 1_000_000;

/** Rejects unless the store's file could grow. A small commit proves nothing, as it may fit in pages that were freed. */
export async function checkRoom(folder: string): Promise<void> {
  const { size } = await stat(join(folder, DATA_FILE));
  const path = join(folder, `room-${process.pid}`);
  const file = await open(path, 'w');
  try {
    await rm(path);
    // Writing at the store's own size also detects a limit on file size. Windows writes at 0, as NTFS would fill the
    // gap with zeros.
    const position = process.platform === 'win32' ? 0 : size;
    const { bytesWritten } = await file.write(Buffer.alloc(ROOM), 0, ROOM, position);
    if (bytesWritten < ROOM) throw new Error('there is no room for it to grow');
  } finally {
    await file.close();
  }
}
