import type { Command } from 'commander';
import { withConfigOperations, withOperations } from '../operations.ts';
import { flush, printError, printJson } from '../output.ts';

export default function exportCommand(program: Command): void {
  const parent = program.command('export').description('write feeds or statuses to standard output');

  parent
    .command('opml')
    .description('the feeds of the config, with their tags as folders')
    .action(async (_: object, command: Command) => {
      const { document, count, left_out } = await withConfigOperations(command, (call) => call('export_opml'));
      for (const { url, what } of left_out)
        printError(`${url}: ${what === 'file' ? 'a file' : 'its secret'} is left out`);
      if (count === 0) throw new Error('the config has no feeds to export');
      process.stdout.write(document);
    });
  parent
    .command('jsonl')
    .description('the statuses, one to a line, in their order of arrival')
    .argument('[timelines...]', 'default: all that the store holds')
    .option('-q, --query <query>', 'only the statuses that match')
    .action((names: string[], options: { query?: string }, command: Command) =>
      withOperations(command, async (call) => {
        for (let cursor: string | null | undefined; cursor !== null; await flush()) {
          const page = await call('arrivals', { timeline: names, q: options.query, cursor });
          for (const arrival of page.arrivals) printJson(arrival);
          cursor = page.cursor;
        }
      }),
    );
}
