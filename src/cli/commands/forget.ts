import { Argument, type Command } from 'commander';
import type { Leftover } from '../../runtime/renames/leftovers.ts';
import { withRouter } from '../invocation.ts';
import { count, print } from '../output.ts';

export default function forget(program: Command): void {
  program
    .command('forget')
    .description('delete the statuses of a timeline, or the backlog of an output, that has left the config')
    .addArgument(new Argument('<kind>').choices(['timeline', 'output']))
    .argument('<name>')
    .action((kind: Leftover['kind'], name: string, _: object, command: Command) =>
      withRouter(command, async ({ router }) => {
        const statuses = count(await router.forget(kind, name), 'status', 'statuses');
        print(
          kind === 'timeline'
            ? `deleted ${statuses} of timeline "${name}"`
            : `deleted the backlog of output "${name}": ${statuses}`,
        );
      }),
    );
}
