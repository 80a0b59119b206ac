import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, open, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { WAY_OUT } from '../tables/damage.ts';
import { verifyTables } from '../tables/verify.ts';
import { openBackend } from './backend.ts';
import { DATA_FILE, inspectPages } from './inspect.ts';

/** Has `write` make a store in a folder of its own, and checks it. Under its final name, the file is always sound and on disk. */
export async function createStore<T>(folder: string, write: (unfinished: string) => Promise<T>): Promise<T> {
  const target = join(folder, DATA_FILE);
  if (existsSync(target)) throw new Error(`${folder} already holds a store, and was left alone`);
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const unfinished = await mkdtemp(join(folder, 'unfinished-'));
  try {
    const result = await write(unfinished);
    await sync(join(unfinished, DATA_FILE));
    refuseDamage(await faultsIn(unfinished));
    await rename(join(unfinished, DATA_FILE), target);
    if (process.platform !== 'win32') await sync(folder);
    return result;
  } finally {
    await rm(unfinished, { recursive: true, force: true });
  }
}

export function refuseDamage([fault]: string[]): void {
  if (fault) throw new Error(`no copy was kept, as it would be damaged: ${fault}; ${WAY_OUT}`);
}

async function faultsIn(folder: string): Promise<string[]> {
  const { root, tables, close } = openBackend(folder);
  try {
    const badPages = inspectPages(root, folder);
    return badPages.length > 0 ? badPages : verifyTables(tables);
  } finally {
    await close();
  }
}

async function sync(path: string): Promise<void> {
  const file = await open(path, process.platform === 'win32' ? 'r+' : 'r');
  await file.sync().finally(() => file.close());
}
