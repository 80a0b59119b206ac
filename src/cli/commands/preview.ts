import type { Command } from 'commander';
import { describeStep } from '../../flow/trace-text.ts';
import { allResults, type Result } from '../../runtime/dry-runs/results.ts';
import { inSandbox, withExistingStore } from '../../runtime/router/in-sandbox.ts';
import { loggerFor, readConfig } from '../invocation.ts';
import { count, print, printJson, titleOf } from '../output.ts';
import { reportFailedPolls } from './poll.ts';

export default function preview(program: Command): void {
  program
    .command('preview')
    .description('fetch and filter, show what the rules would do, and write nothing')
    .argument('[names...]', 'inputs, or feeds by address, title or id (default: all)')
    .option('--all', 'list the statuses that no rule touches too')
    .option('--json', 'print every status as JSON')
    .action(async (names: string[], { all, json }: { all?: boolean; json?: boolean }, command: Command) => {
      const config = await readConfig(command);
      const log = loggerFor(command, 'error');
      const timelines = config.timelines.map(({ name }) => name);
      const wanted = names.length > 0 ? names : config.inputs.map(({ name }) => name);
      const results = await withExistingStore(config, log, (real) =>
        inSandbox(
          config,
          log,
          real,
          async ({ router, storage }) => {
            reportFailedPolls(await Promise.all(router.pollEach(wanted)));
            return allResults(storage, timelines);
          },
          { windows: 'tell' },
        ),
      );
      if (json) return printJson(results);
      if (results.length === 0) return print('no statuses');
      const listed = all ? results : results.filter(isTouched);
      for (const timeline of timelines) {
        const isIts = (result: Result): boolean => result.timeline === timeline;
        summarize(timeline, results.filter(isIts));
        for (const result of listed.filter(isIts)) show(result);
      }
      const unlisted = results.length - listed.length;
      if (unlisted > 0) print(`no rule touched ${count(unlisted, 'status', 'statuses')}; --all lists everything`);
    });
}

function summarize(timeline: string, results: Result[]): void {
  if (results.length === 0) return;
  const tally = new Map<string, number>();
  for (const result of results) tally.set(outcomeOf(result), (tally.get(outcomeOf(result)) ?? 0) + 1);
  print(`${timeline}: ${Array.from(tally, ([outcome, number]) => `${number} ${outcome}`).join(', ')}`);
}

function show(result: Result): void {
  print(`  ${outcomeOf(result).padEnd(7)}  ${titleOf(result.status)}`);
  for (const step of result.steps) print(`           - ${describeStep(step)}`);
}

/** A rule that failed on a status changed nothing, but is what a preview is there to reveal. */
function isTouched({ kept, steps }: Result): boolean {
  return !kept || steps.some(({ action }) => action !== 'left');
}

function outcomeOf({ kept, steps }: Result): string {
  if (!kept) return steps.at(-1)?.action ?? 'dropped';
  return steps.some(({ action }) => action === 'changed') ? 'changed' : 'kept';
}
