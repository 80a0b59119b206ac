import type { Command } from 'commander';
import { EVERYTHING, type Query } from '../../query/query.ts';
import { levelOf } from '../../status/status.ts';
import type { Arrival } from '../../storage/contract.ts';
import { followArrivals } from '../../storage/follow.ts';
import { selectArrivals } from '../../storage/selection.ts';
import { readCount, readLevel } from '../arguments.ts';
import { untilInterrupted, withRouter } from '../invocation.ts';
import { feedTitleOf, flush, linkOf, print, printJson, titleOf } from '../output.ts';

interface Options {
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
    .action((name: string | undefined, { count, minLevel = -Infinity, query, json }: Options, command: Command) =>
      withRouter(command, async ({ router, storage, main }) => {
        const signal = untilInterrupted();
        const timelines = name === undefined ? undefined : [router.timeline(name).name];
        const parse = (): Query => (query === undefined ? EVERYTHING : main.parseQuery(query));
        const show = ({ timeline, status }: Arrival): void => {
          if (levelOf(status) < minLevel || timelines?.includes(timeline) === false) return;
          // A time ago counts from each arrival.
          if (!parse().matches(status, timeline)) return;
          if (json) printJson({ timeline, status });
          else
            print(
              [timeline, `Lv.${levelOf(status)}`, feedTitleOf(status, main.feedNames), titleOf(status), linkOf(status)]
                .filter(Boolean)
                .join('  '),
            );
        };
        const after = await storage.getLastArrival();
        const latest: Arrival[] = [];
        for await (const arrival of selectArrivals(storage, { query: parse(), timelines, before: after + 1 })) {
          if (latest.length === count || latest.push(arrival) === count) break;
        }
        for (const arrival of latest.reverse()) show(arrival);
        for await (const arrival of followArrivals(storage, { after, signal })) {
          show(arrival);
          await flush();
        }
      }),
    );
}
