import type { Command } from 'commander';
import { saveSummary } from '../../config/summary.ts';
import type { UnackedCounts } from '../../storage/contract.ts';
import type { Main } from '../../timeline/main.ts';
import type { Timeline } from '../../timeline/timeline.ts';
import { readLevel } from '../arguments.ts';
import { loggerFor, readConfig, serverOf, untilInterrupted, withEngine } from '../invocation.ts';
import { flush, print, printJson } from '../output.ts';
import { withSummarisedStore } from '../summarised-store.ts';

type TimelineCounts = readonly [timeline: string, counts: UnackedCounts];

interface CountsOptions {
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
    .action(async (names: string[], options: CountsOptions, command: Command) => {
      const server = serverOf(command);
      if (server !== undefined) return countRemotely(server, names, options);
      if (await withSummarisedStore(command, names, (main, chosen) => countLocally(main, chosen, options))) return;
      const config = await readConfig(command);
      await withEngine(config, { log: loggerFor(command, 'error') }, ({ router, main }) => {
        saveSummary(config);
        const chosen = names.length > 0 ? names.map((name) => router.timeline(name)) : main.getAllTimelines();
        return countLocally(main, chosen, options);
      });
    });
}

async function countLocally(main: Main, chosen: Timeline[], options: CountsOptions): Promise<void> {
  const show = linePrinter(options);
  const read = (): Promise<TimelineCounts[]> =>
    Promise.all(chosen.map(async (timeline) => [timeline.name, await timeline.getUnackedCounts()] as const));
  if (!options.watch) return show(await read());
  const timelines = chosen.map(({ name }) => name);
  for await (const _ of main.followUnackedCounts({ timelines, signal: untilInterrupted() })) await show(await read());
}

async function countRemotely(server: string, names: string[], options: CountsOptions): Promise<void> {
  const show = linePrinter(options);
  const [{ remoteCall }, { followStream }] = await Promise.all([
    import('../remote.ts'),
    import('../remote-streams.ts'),
  ]);
  const { timelines } = await remoteCall(server)('timelines', { timeline: names });
  let all = timelines.map(({ name, unacked_counts }): TimelineCounts => [name, unacked_counts]);
  if (!options.watch) return show(all);
  const query = new URLSearchParams(names.map((name): [string, string] => ['timeline', name]));
  type Update = { timeline: string; unacked_counts: UnackedCounts };
  for await (const update of followStream<Update>(server, 'unacked_counts', query, untilInterrupted())) {
    all = all.map(([name, known]) => [name, name === update.timeline ? update.unacked_counts : known]);
    await show(all);
  }
}

/** Returns a function that prints the counts on one line, unless the line is the same as the previous one. */
function linePrinter({ minLevel = -Infinity, json }: CountsOptions): (counted: TimelineCounts[]) => Promise<void> {
  let shown: string | undefined;
  return async (counted) => {
    const all = counted.map(([name, counts]) => [name, atLeast(minLevel, counts)] as const);
    const line = json ? JSON.stringify(all) : all.map(([name, { total }]) => `${name}: ${total}`).join('  ');
    if (line === shown) return;
    shown = line;
    if (json) printJson(Object.fromEntries(all));
    else print(line);
    await flush();
  };
}

function atLeast(minLevel: number, all: UnackedCounts): UnackedCounts {
  const levels = Object.entries(all).filter(([level]) => Number(level) >= minLevel);
  return { total: levels.reduce((sum, [, count]) => sum + count, 0), ...Object.fromEntries(levels) };
}
