import type { RuleOverview } from '../plugin/router.ts';
import { print, printTable } from './output.ts';

/**
 * Prints a table of the rules with their statistics, followed by any summary lines from their plugins. `more` maps the
 * heading of each extra column to a function that gives its cell.
 */
export function printRules(rules: RuleOverview[], more: Record<string, (rule: RuleOverview) => string> = {}): void {
  printTable(
    ['ID', 'RULE', 'TYPE', 'IN', 'LINE', 'SAW', 'ACTED', ...Object.keys(more)],
    rules.map((rule) => {
      const { id, name, type, scope, line, saw, acted } = rule;
      return [id, name, type, scope, `${line}`, `${saw}`, `${acted}`, ...Object.values(more).map((cell) => cell(rule))];
    }),
  );
  for (const { id, name, summary } of rules) if (summary) print(`${name} (${id}): ${summary}`);
}
