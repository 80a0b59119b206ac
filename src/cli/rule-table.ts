import type { RuleOverview } from '../plugin/router.ts';
import { print, printTable } from './output.ts';

/** A row for each rule with its figures, and then the lines of their plugins. `more` has a heading and a cell for each further column. */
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
