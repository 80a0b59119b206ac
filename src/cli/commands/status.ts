import type { Command } from 'commander';
import type { OutputHealth, SourceHealth } from '../../plugin/router.ts';
import { describeLeftover } from '../../runtime/renames/leftovers.ts';
import { withOperations } from '../operations.ts';
import { print, printJson, printTable, relativeTime, titleOf } from '../output.ts';

export default function status(program: Command): void {
  program
    .command('status')
    .description('show how each feed, input and output is doing')
    .option('--json', 'print JSON')
    .action(({ json }: { json?: boolean }, command: Command) =>
      withOperations(command, async (call) => {
        const { inputs } = await call('inputs');
        const { outputs } = await call('outputs');
        const { leftovers } = await call('leftovers');
        if (json) return printJson({ inputs, outputs, leftovers });
        for (const leftover of leftovers) print(describeLeftover(leftover));
        if (inputs.length === 0) print('the config has no inputs');
        else printTable(['INPUT', 'STATE', 'LAST SUCCESS', 'NEXT POLL', 'SOURCE', 'LAST ERROR'], inputs.map(inputRow));
        if (outputs.length === 0) return;
        print('');
        printTable(['OUTPUT', 'STATE', 'LAST SUCCESS', 'BACKLOG', 'SET ASIDE', 'LAST ERROR'], outputs.map(outputRow));
        for (const { output, refusals } of outputs) {
          for (const { statuses, error } of refusals) {
            const more = statuses.length > 1 ? ` and ${statuses.length - 1} more` : '';
            print(`${output} set aside "${titleOf(statuses[0] ?? {})}"${more}: ${error}`);
          }
        }
      }),
    );
}

function inputRow(health: SourceHealth): string[] {
  const { input, state, last_success, next_poll, url, type } = health;
  const next = next_poll && Date.parse(next_poll) <= Date.now() ? 'due' : relativeTime(next_poll, '-');
  return [input, state, relativeTime(last_success, 'never'), next, url ?? type, lastError(health)];
}

function outputRow(health: OutputHealth): string[] {
  const { output, state, last_success, backlog, set_aside } = health;
  return [output, state, relativeTime(last_success, 'never'), `${backlog}`, `${set_aside}`, lastError(health)];
}

function lastError({ last_error, last_error_at }: Pick<SourceHealth, 'last_error' | 'last_error_at'>): string {
  return last_error ? `${relativeTime(last_error_at, '')}: ${last_error}` : '';
}
