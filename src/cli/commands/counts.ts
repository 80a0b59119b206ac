import type { Command } from 'commander';
import type { UnackedCounts } from '../../storage/contract.ts';
import { readLevel } from '../arguments.ts';
import { untilInterrupted, withRouter } from '../invocation.ts';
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
    .action((names: string[], { watch, minLevel = -Infinity, json }: Options, command: Command) =>
      withRouter(command, async ({ router, services: { main } }) => {
        const chosen = names.length > 0 ? names.map((name) => router.timeline(name)) : main.getAllTimelines();
        let shown: string | undefined;
        const show = async (): Promise<void> => {
          const all = await Promise.all(
            chosen.map(
              async (timeline) => [timeline.name, atLeast(minLevel, await timeline.getUnackedCounts())] as const,
            ),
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
      }),
    );
}

function atLeast(minLevel: number, all: UnackedCounts): UnackedCounts {
  const levels = Object.entries(all).filter(([level]) => Number(level) >= minLevel);
  return { total: levels.reduce((sum, [, count]) => sum + count, 0), ...Object.fromEntries(levels) };
}
