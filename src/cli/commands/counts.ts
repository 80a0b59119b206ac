import type { Command } from 'commander';
import { savedSummary, saveSummary } from '../../config/summary.ts';
import { pendingRenames } from '../../runtime/renames/renames.ts';
import type { UnackedCounts } from '../../storage/contract.ts';
import { needsMigration } from '../../storage/lmdb/backend.ts';
import { LmdbStorage } from '../../storage/lmdb/lmdb-storage.ts';
import { Main } from '../../timeline/main.ts';
import type { Timeline } from '../../timeline/timeline.ts';
import { readLevel } from '../arguments.ts';
import { configFile, loggerFor, readConfig, untilInterrupted, withEngine } from '../invocation.ts';
import { flush, print, printJson } from '../output.ts';

interface Options {
  watch?: boolean;
  minLevel?: number;
  json?: boolean;
}

export default function counts(program: Command): void {
  program
    .command('counts')
    .description('print the unacked counts on one line, for a status bar')
    .argument('[timelines...]', 'default: all')
    .option('-w, --watch', 'print a line for each change')
    .option('--min-level <level>', 'leave out lower levels', readLevel)
    .option('--json', 'print JSON')
    .action(async (names: string[], options: Options, command: Command) => {
      if (await countFromSummary(names, options, command)) return;
      const config = await readConfig(command);
      await withEngine(config, { log: loggerFor(command, 'error') }, ({ router, main }) => {
        saveSummary(config);
        const chosen = names.length > 0 ? names.map((name) => router.timeline(name)) : main.getAllTimelines();
        return printCounts(main, chosen, options);
      });
    });
}

/** Opens only the store. Resolves with false if it takes the whole config: to check, migrate, rename or explain. */
async function countFromSummary(names: string[], options: Options, command: Command): Promise<boolean> {
  const summary = savedSummary(configFile(command));
  if (!summary || names.some((name) => !summary.timelines.includes(name))) return false;
  const storage = await openIfCurrent(summary.store).catch(() => undefined);
  if (!storage) return false;
  try {
    if ((await pendingRenames(storage)).length > 0) return false;
    const main = new Main({ storage, log: loggerFor(command, 'error') });
    const chosen = (names.length > 0 ? names : summary.timelines).map((name) => main.timeline(name));
    await printCounts(main, chosen, options);
    return true;
  } finally {
    await storage.close();
  }
}

async function openIfCurrent(path: string): Promise<LmdbStorage | undefined> {
  return (await needsMigration(path)) ? undefined : new LmdbStorage({ path });
}

async function printCounts(
  main: Main,
  chosen: Timeline[],
  { watch, minLevel = -Infinity, json }: Options,
): Promise<void> {
  let shown: string | undefined;
  const show = async (): Promise<void> => {
    const all = await Promise.all(
      chosen.map(async (timeline) => [timeline.name, atLeast(minLevel, await timeline.getUnackedCounts())] as const),
    );
    const line = json ? JSON.stringify(all) : all.map(([name, { total }]) => `${name}: ${total}`).join('  ');
    if (line === shown) return;
    shown = line;
    if (json) printJson(Object.fromEntries(all));
    else print(line);
    await flush();
  };
  if (!watch) return show();
  const timelines = chosen.map(({ name }) => name);
  for await (const _ of main.followUnackedCounts({ timelines, signal: untilInterrupted() })) await show();
}

function atLeast(minLevel: number, all: UnackedCounts): UnackedCounts {
  const levels = Object.entries(all).filter(([level]) => Number(level) >= minLevel);
  return { total: levels.reduce((sum, [, count]) => sum + count, 0), ...Object.fromEntries(levels) };
}
