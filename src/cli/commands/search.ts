import type { Command } from 'commander';
import { readCount } from '../arguments.ts';
import { withRouter } from '../invocation.ts';
import { printError, printJson, printStatuses } from '../output.ts';

interface Options {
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
    .action((words: string[], { timeline, count, json }: Options, command: Command) =>
      withRouter(command, async ({ router, main }) => {
        const timelines = timeline === undefined ? undefined : [router.timeline(timeline).name];
        const { results, cursor } = await main.search({ query: words.join(' '), timelines, count, excerpts: !json });
        if (json) return printJson(results);
        if (results.length > 0) printStatuses(results, main.feedNames);
        if (cursor) printError('more match; raise --count to see them');
        else if (results.length === 0) printError('nothing matches; "busybird why" looks among the drops too');
      }),
    );
}
