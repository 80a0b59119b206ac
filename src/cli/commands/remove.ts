import type { Command } from 'commander';
import { withOperations } from '../operations.ts';
import { print } from '../output.ts';

export default function remove(program: Command): void {
  program
    .command('remove')
    .description('take a feed out of the config; its statuses stay')
    .argument('<feed>', 'its address, title or id')
    .action((name: string, _: object, command: Command) =>
      withOperations(command, async (call) => {
        const { id, title, url, input } = (await call('remove_feed', { name })).removed;
        print(`removed ${id} "${title}" (${url ? `${url}, ` : ''}input "${input}"); its statuses stay`);
      }),
    );
}
