import type { Command } from 'commander';
import { savedSummary } from '../config/summary.ts';
import { pendingRenames } from '../runtime/renames/renames.ts';
import { needsMigration } from '../storage/lmdb/backend.ts';
import { LmdbStorage } from '../storage/lmdb/lmdb-storage.ts';
import { Main } from '../timeline/main.ts';
import type { Timeline } from '../timeline/timeline.ts';
import { configFile, loggerFor } from './invocation.ts';

/**
 * A fast path that runs `work` on the named timelines (or all) without loading the config. It opens the store named in
 * the config's saved summary. Resolves with false if the full config is needed instead: the summary is missing or out
 * of date, a timeline is unknown, the store cannot be opened, or a migration or rename is pending.
 */
export async function withSummarisedStore(
  command: Command,
  names: string[],
  work: (main: Main, chosen: Timeline[]) => Promise<void>,
): Promise<boolean> {
  const summary = savedSummary(configFile(command));
  if (!summary || names.some((name) => !summary.timelines.includes(name))) return false;
  const storage = await openIfCurrent(summary.store).catch(() => undefined);
  if (!storage) return false;
  try {
    if ((await pendingRenames(storage)).length > 0) return false;
    const main = new Main({ storage, log: loggerFor(command, 'error') });
    const chosen = (names.length > 0 ? names : summary.timelines).map((name) => main.timeline(name));
    await work(main, chosen);
    return true;
  } finally {
    await storage.close();
  }
}

async function openIfCurrent(path: string): Promise<LmdbStorage | undefined> {
  return (await needsMigration(path)) ? undefined : new LmdbStorage({ path });
}
