import type { Command } from 'commander';
import type { FeedOverview } from '../../plugin/router.ts';
import { truncate } from '../../text/truncate.ts';
import { withOperations } from '../operations.ts';
import { print, printJson, printTable, relativeTime } from '../output.ts';

const HEADER = [
  'ID',
  'TITLE',
  'FOLDERS',
  'STATE',
  'UNACKED',
  'LAST ENTRY',
  'CAME',
  'DROPPED',
  'STARRED',
  'INPUT',
  'URL',
];

export default function feeds(program: Command): void {
  program
    .command('feeds')
    .description('list the feeds, with their health and what they brought in 30 days')
    .option('--json', 'print JSON')
    .action(({ json }: { json?: boolean }, command: Command) =>
      withOperations(command, async (call) => {
        const { feeds: all } = await call('feeds');
        if (json) printJson({ feeds: all });
        else if (all.length === 0) print('the config has no feeds; "busybird add URL" adds one');
        else printTable(HEADER, all.map(rowOf));
      }),
    );
}

function rowOf(feed: FeedOverview): string[] {
  const { id, title, folders, state, unacked, last_entry, came, dropped, starred, input, url } = feed;
  const counts = [came, dropped, starred].map(String);
  return [
    id,
    truncate(title, 40),
    folders.join(', '),
    state,
    `${unacked}`,
    relativeTime(last_entry, 'never'),
    ...counts,
    input,
    url ?? '',
  ];
}
