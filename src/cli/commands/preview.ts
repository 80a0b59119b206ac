import type { Command } from 'commander';
import { describeStep } from '../../flow/trace-text.ts';
import { preview as previewHere } from '../../runtime/dry-runs/preview.ts';
import type { Result } from '../../runtime/dry-runs/results.ts';
import { dryRun } from '../dry-run.ts';
import { count, print, printJson, titleOf } from '../output.ts';
import { printRules } from '../rule-table.ts';
import { reportFailedPolls } from './poll.ts';

export default function preview(program: Command): void {
  program
    .command('preview')
    .description('fetch and filter, show what the rules would do, and store no status')
    .argument('[names...]', 'inputs, or feeds by address, title or id (default: all)')
    .option('--all', 'list the statuses that no rule touches too')
    .option('--json', 'print every status as JSON')
    .action(async (names: string[], { all, json }: { all?: boolean; json?: boolean }, command: Command) => {
      const { rules, polls, results } = await dryRun(
        command,
        (call) => call('preview', { names }),
        (deps) => previewHere({ names }, deps),
      );
      reportFailedPolls(polls);
      if (json) return printJson(results);
      if (results.length === 0) return print('no statuses');
      if (rules.length > 0) printRules(rules);
      const listed = all ? results : results.filter(isTouched);
      for (const timeline of new Set(results.map((result) => result.timeline))) {
        const isInTimeline = (result: Result): boolean => result.timeline === timeline;
        summarize(timeline, results.filter(isInTimeline));
        for (const result of listed.filter(isInTimeline)) show(result);
      }
      const unlisted = results.length - listed.length;
      if (unlisted > 0) print(`no rule touched ${count(unlisted, 'status', 'statuses')}; --all lists everything`);
    });
}

function summarize(timeline: string, results: Result[]): void {
  const tally = new Map<string, number>();
  for (const result of results) tally.set(outcomeOf(result), (tally.get(outcomeOf(result)) ?? 0) + 1);
  print(`${timeline}: ${Array.from(tally, ([outcome, number]) => `${number} ${outcome}`).join(', ')}`);
}

function show(result: Result): void {
  print(`  ${outcomeOf(result).padEnd(7)}  ${titleOf(result.status)}`);
  for (const step of result.steps) print(`           - ${describeStep(step)}`);
}

/**
 * Whether a rule acted on the status. A rule that failed counts too: it changed nothing, but a preview must show it.
 */
function isTouched({ kept, steps }: Result): boolean {
  return !kept || steps.some(({ action }) => action !== 'left');
}

function outcomeOf({ kept, steps }: Result): string {
  if (!kept) return steps.at(-1)?.action ?? 'dropped';
  return steps.some(({ action }) => action === 'changed') ? 'changed' : 'kept';
}
