import type { Command } from 'commander';
import { levelOf } from '../../status/status.ts';
import type { Arrival } from '../../storage/contract.ts';
import { followArrivals } from '../../storage/follow.ts';
import { readCount, readLevel } from '../arguments.ts';
import { untilInterrupted, withRouter } from '../invocation.ts';
import { flush, linkOf, print, printJson, titleOf } from '../output.ts';

interface Options {
  count: number;
  minLevel?: number;
  json?: boolean;
}

export default function tail(program: Command): void {
  program
    .command('tail')
    .description('print the latest statuses, and then each one as it arrives')
    .argument('[timeline]', 'default: all')
    .option('-n, --count <number>', 'how many of the latest to start with', readCount, 10)
    .option('--min-level <level>', 'leave out lower levels', readLevel)
    .option('--json', 'print a line of JSON for each')
    .action((name: string | undefined, { count, minLevel = -Infinity, json }: Options, command: Command) =>
      withRouter(command, async ({ router, services: { storage } }) => {
        const signal = untilInterrupted();
        const timelines = name === undefined ? undefined : [router.timeline(name).name];
        const show = ({ timeline, status }: Arrival): void => {
          if (levelOf(status) < minLevel || timelines?.includes(timeline) === false) return;
          if (json) printJson({ timeline, status });
          else print([timeline, `Lv.${levelOf(status)}`, titleOf(status), linkOf(status)].join('  ').trimEnd());
        };
        const after = await storage.getLastArrival();
        const latest = await storage.getArrivals({ before: after + 1, count, timelines, newestFirst: true });
        for (const arrival of latest.reverse()) show(arrival);
        for await (const arrival of followArrivals(storage, { after, signal })) {
          show(arrival);
          await flush();
        }
      }),
    );
}
