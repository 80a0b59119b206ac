import type { Command } from 'commander';
import { withOperations } from '../operations.ts';
import { count, print, printJson } from '../output.ts';

export default function ack(program: Command): void {
  program
    .command('ack')
    .description('mark statuses as read')
    .argument('<timeline>')
    .argument('[ids...]', 'default: all')
    .option('-q, --query <query>', 'only the statuses that match')
    .option('--json', 'print JSON')
    .action((name: string, ids: string[], { query, json }: { query?: string; json?: boolean }, command: Command) =>
      withOperations(command, async (call) => {
        const answer = await call('ack', { timeline: name, ids: ids.length > 0 ? ids : undefined, q: query });
        if (json) printJson(answer);
        else print(`acked ${count(answer.count, 'status', 'statuses')} in ${name}`);
      }),
    );
}
