import { type Command, Option } from 'commander';
import { readCount } from '../arguments.ts';
import { withRouter } from '../invocation.ts';
import { describeLevels, printJson, printStatuses, printTable } from '../output.ts';

interface Options {
  count: number;
  ackState: 'any' | 'acked' | 'unacked';
  query?: string;
  order?: 'newest' | 'oldest';
  json?: boolean;
}

export default function ls(program: Command): void {
  program
    .command('ls')
    .description('list the timelines with their counts, or the statuses of one')
    .argument('[timeline]')
    .option('-n, --count <number>', 'how many statuses', readCount, 20)
    .addOption(new Option('--ack-state <state>', 'which statuses').choices(['any', 'acked', 'unacked']).default('any'))
    .option('-q, --query <query>', 'only the statuses that match; without a timeline, those of all')
    .addOption(new Option('--order <order>', 'which end of the timeline to start at').choices(['newest', 'oldest']))
    .option('--json', 'print JSON')
    .action((name: string | undefined, { count, ackState, query, order, json }: Options, command: Command) =>
      withRouter(command, async ({ router, main, storage }) => {
        if (name !== undefined) {
          const statuses = await router.timeline(name).getStatuses({ ackState, count, query, order });
          return json
            ? printJson(statuses)
            : printStatuses(
                statuses.map((status) => ({ status })),
                main.feedNames,
              );
        }
        if (query !== undefined) {
          const state = { any: '', acked: ' is:read', unacked: ' is:unread' }[ackState];
          main.parseQuery(query);
          const { results } = await main.search({ query: query + state, count });
          return json ? printJson(results) : printStatuses(results, main.feedNames);
        }
        const sizes = await storage.getTimelineSizes();
        const timelines = await Promise.all(
          main.getAllTimelines().map(async (timeline) => ({
            name: timeline.name,
            statuses: sizes.get(timeline.name) ?? 0,
            unacked_counts: await timeline.getUnackedCounts(),
          })),
        );
        if (json) return printJson(timelines);
        printTable(
          ['TIMELINE', 'STATUSES', 'UNACKED', 'BY LEVEL'],
          timelines.map(({ name, statuses, unacked_counts: counts }) => [
            name,
            `${statuses}`,
            `${counts.total}`,
            describeLevels(counts),
          ]),
        );
      }),
    );
}
