import type { Command } from 'commander';
import { withOperations } from '../operations.ts';
import { count, print, printJson, relativeTime } from '../output.ts';
import { printRules } from '../rule-table.ts';

export default function rules(program: Command): void {
  program
    .command('rules')
    .description('list the rules, with what each has done in the last 30 days')
    .option('--json', 'print them as JSON')
    .action(async ({ json }: { json?: boolean }, command: Command) => {
      const { rules: all } = await withOperations(command, (call) => call('rules'));
      if (json) return printJson({ rules: all });
      if (all.length === 0) return print('the config has no filters');
      printRules(all, { 'LAST ACTED': ({ last_acted }) => relativeTime(last_acted, 'never') });
      const idle = all.filter(({ acted }) => acted === 0).length;
      if (idle > 0) print(`${idle} of ${count(all.length, 'rule')} did not act in the last 30 days`);
    });
}
