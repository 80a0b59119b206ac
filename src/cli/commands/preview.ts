import type { Command } from 'commander';
import { describeStep } from '../../flow/story.ts';
import { allFates, type Fate } from '../../runtime/trials/fates.ts';
import { inSandbox, withExistingStore } from '../../runtime/trials/sandbox.ts';
import { loggerFor, readConfig } from '../invocation.ts';
import { print, printJson, titleOf } from '../output.ts';
import { reportFailedPolls } from './poll.ts';

export default function preview(program: Command): void {
  program
    .command('preview')
    .description('fetch and filter, show what would become of each status, and write nothing')
    .argument('[inputs...]', 'which inputs (default: all)')
    .option('--json', 'print JSON')
    .action(async (names: string[], { json }: { json?: boolean }, command: Command) => {
      const config = await readConfig(command);
      const log = loggerFor(command, 'error');
      const timelines = config.timelines.map(({ name }) => name);
      const wanted = names.length > 0 ? names : config.inputs.map(({ name }) => name);
      const fates = await withExistingStore(config, log, (real) =>
        inSandbox(config, log, real, async ({ router, services }) => {
          reportFailedPolls(await Promise.all(router.pollEach(wanted)));
          return allFates(services.storage, timelines);
        }),
      );
      if (json) return printJson(fates);
      for (const timeline of timelines)
        show(
          timeline,
          fates.filter((fate) => fate.timeline === timeline),
        );
      if (fates.length === 0) print('no statuses');
    });
}

function show(timeline: string, fates: Fate[]): void {
  if (fates.length === 0) return;
  const tally = new Map<string, number>();
  for (const fate of fates) tally.set(outcomeOf(fate), (tally.get(outcomeOf(fate)) ?? 0) + 1);
  print(`${timeline}: ${Array.from(tally, ([outcome, count]) => `${count} ${outcome}`).join(', ')}`);
  for (const fate of fates) {
    print(`  ${outcomeOf(fate).padEnd(7)}  ${titleOf(fate.status)}`);
    for (const step of fate.steps) print(`           - ${describeStep(step)}`);
  }
}

function outcomeOf({ kept, steps }: Fate): string {
  if (!kept) return steps.at(-1)?.action ?? 'dropped';
  return steps.some(({ action }) => action === 'changed') ? 'changed' : 'kept';
}
