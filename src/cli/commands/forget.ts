import { Argument, type Command } from 'commander';
import { withOperations } from '../operations.ts';
import { count, print } from '../output.ts';

export default function forget(program: Command): void {
  program
    .command('forget')
    .description('delete the statuses of a timeline, or the backlog of an output, that has left the config')
    .addArgument(new Argument('<kind>').choices(['timeline', 'output']))
    .argument('<name>')
    .action((kind: 'timeline' | 'output', name: string, _: object, command: Command) =>
      withOperations(command, async (call) => {
        const statuses = count((await call('forget', { kind, name })).count, 'status', 'statuses');
        print(
          kind === 'timeline'
            ? `deleted ${statuses} of timeline "${name}"`
            : `deleted the backlog of output "${name}": ${statuses}`,
        );
      }),
    );
}
