import type { Command } from 'commander';
import { feedIdOf, levelOf } from '../../status/status.ts';
import { readCount, readLevel } from '../arguments.ts';
import { type Arrived, withArrivals } from '../following.ts';
import { feedNamesOf } from '../operations.ts';
import { feedTitleOf, flush, linkOf, print, printJson, titleOf } from '../output.ts';

interface TailOptions {
  count: number;
  minLevel?: number;
  query?: string;
  json?: boolean;
}

export default function tail(program: Command): void {
  program
    .command('tail')
    .description('print the latest statuses, and then each one as it arrives')
    .argument('[timeline]', 'default: all')
    .option('-n, --count <number>', 'how many of the latest to start with', readCount, 10)
    .option('--min-level <level>', 'leave out lower levels', readLevel)
    .option('-q, --query <query>', 'only the statuses that match')
    .option('--json', 'print a line of JSON for each')
    .action(
      (name: string | undefined, { count, minLevel = -Infinity, query: q, json }: TailOptions, command: Command) =>
        withArrivals(command, async (call, follow) => {
          const { results, after } = await call('latest', { timeline: name, q, count });
          let feeds = await feedNamesOf(call);
          const show = async ({ timeline, status }: Arrived): Promise<void> => {
            if (levelOf(status) < minLevel) return;
            if (json) return printJson({ timeline, status });
            const feed = feedIdOf(status);
            // A status is printed even if the router cannot be asked for a new feed's title.
            if (feed && !feeds.has(feed)) feeds = await feedNamesOf(call).catch(() => feeds);
            const parts = [
              timeline,
              `Lv.${levelOf(status)}`,
              feedTitleOf(status, feeds),
              titleOf(status),
              linkOf(status),
            ];
            print(parts.filter(Boolean).join('  '));
          };
          for (const arrived of results) await show(arrived);
          for await (const arrived of follow({ after, timeline: name, q })) {
            await show(arrived);
            await flush();
          }
        }),
    );
}
