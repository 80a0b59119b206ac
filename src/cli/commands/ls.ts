import { type Command, Option } from 'commander';
import { ORDERS, type SortOrder, sortStatuses } from '../../status/order.ts';
import type { StoredStatus } from '../../status/status.ts';
import { readCount } from '../arguments.ts';
import { feedNamesOf, withOperations } from '../operations.ts';
import { describeLevels, printJson, printStatuses, printTable } from '../output.ts';

interface LsOptions {
  count: number;
  ackState: 'any' | 'acked' | 'unacked';
  query?: string;
  order?: SortOrder;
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
    .addOption(new Option('--order <order>', 'which come first; level is the best').choices(ORDERS))
    .option('--json', 'print JSON')
    .action((name: string | undefined, { count, ackState, query, order, json }: LsOptions, command: Command) =>
      withOperations(command, async (call) => {
        if (name !== undefined) {
          const { statuses } = await call('statuses', { timeline: name, ack_state: ackState, count, q: query, order });
          return json
            ? printJson(statuses)
            : printStatuses(
                statuses.map((status) => ({ status })),
                await feedNamesOf(call),
              );
        }
        if (order === 'level' || (order === 'oldest' && query !== undefined)) {
          const timelineOf = new Map<StoredStatus, string>();
          for (const { name: timeline } of (await call('timelines', {})).timelines) {
            const { statuses } = await call('statuses', { timeline, ack_state: ackState, count, q: query, order });
            for (const status of statuses) timelineOf.set(status, timeline);
          }
          const results = sortStatuses([...timelineOf.keys()], order)
            .slice(0, count)
            .map((status) => ({ timeline: timelineOf.get(status), status }));
          return json ? printJson(results) : printStatuses(results, await feedNamesOf(call));
        }
        if (query !== undefined) {
          const state = { any: '', acked: ' is:read', unacked: ' is:unread' }[ackState];
          // The query is first checked without the added `is:` term, so that an error quotes it as the user typed it.
          await call('search', { q: query, count: 0 });
          const { results } = await call('search', { q: query + state, count });
          return json ? printJson(results) : printStatuses(results, await feedNamesOf(call));
        }
        const { timelines } = await call('timelines', { sizes: true });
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
