import type { Command } from 'commander';
import { readCount } from '../arguments.ts';
import { feedNamesOf, withOperations } from '../operations.ts';
import { printError, printJson, printStatuses } from '../output.ts';

interface SearchOptions {
  timeline?: string;
  count: number;
  json?: boolean;
}

export default function search(program: Command): void {
  program
    .command('search')
    .description('find statuses, the latest arrival first')
    .argument('<query...>', "such as 'rust -tag:jobs after:7d'")
    .option('-t, --timeline <name>', 'where to look (default: everywhere)')
    .option('-n, --count <number>', 'how many statuses', readCount, 20)
    .option('--json', 'print JSON')
    .action((words: string[], { timeline, count, json }: SearchOptions, command: Command) =>
      withOperations(command, async (call) => {
        const named =
          timeline === undefined ? undefined : (await call('timelines', { timeline: [timeline] })).timelines;
        const { results, cursor } = await call('search', {
          q: words.join(' '),
          timeline: named?.map(({ name }) => name),
          count,
          excerpts: !json,
        });
        if (json) return printJson(results);
        if (results.length > 0) printStatuses(results, await feedNamesOf(call));
        if (cursor) printError('more match; raise --count to see them');
        else if (results.length === 0) printError('nothing matches; "busybird why" looks among the drops too');
      }),
    );
}
