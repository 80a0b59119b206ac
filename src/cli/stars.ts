import type { Command } from 'commander';
import { withOperations } from './operations.ts';
import { count, print, printJson } from './output.ts';

export function addStarCommand(program: Command, name: 'star' | 'unstar', description: string): void {
  program
    .command(name)
    .description(description)
    .argument('<timeline>')
    .argument('<ids...>')
    .option('--json', 'print JSON')
    .action((timeline: string, ids: string[], { json }: { json?: boolean }, command: Command) =>
      withOperations(command, async (call) => {
        const { count: changed } = await call(name, { timeline, ids });
        if (json) printJson({ count: changed });
        else print(`${name}red ${count(changed, 'status', 'statuses')} in ${timeline}`);
      }),
    );
}
