import type { Command } from 'commander';
import type { SourceHealth } from '../../plugin/router.ts';
import { withRouter } from '../invocation.ts';
import { print, printJson, printTable, relativeTime } from '../output.ts';

export function status(program: Command): void {
  program
    .command('status')
    .description('show how each source is doing')
    .option('--json', 'print JSON')
    .action(({ json }: { json?: boolean }, command: Command) =>
      withRouter(command, async (engine) => {
        const inputs = await engine.router.getInputs();
        if (json) return printJson({ inputs });
        if (inputs.length === 0) return print('the config has no inputs');
        printTable(['INPUT', 'STATE', 'LAST SUCCESS', 'NEXT POLL', 'SOURCE', 'LAST ERROR'], inputs.map(inputRow));
      }),
    );
}

function inputRow(source: SourceHealth): string[] {
  const { input, state, last_success, next_poll, url, type } = source;
  const next = next_poll && Date.parse(next_poll) <= Date.now() ? 'due' : relativeTime(next_poll, '-');
  return [input, state, relativeTime(last_success, 'never'), next, url ?? type, lastError(source)];
}

function lastError({ last_error, last_error_at }: Pick<SourceHealth, 'last_error' | 'last_error_at'>): string {
  return last_error ? `${relativeTime(last_error_at, '')}: ${last_error}` : '';
}
