import type { Command } from 'commander';
import { OUTCOMES, type Refiltered, refilter as refilterHere } from '../../runtime/dry-runs/refilter.ts';
import { dryRun } from '../dry-run.ts';
import { count, print, shellWord, titleOf } from '../output.ts';

export default function refilter(program: Command): void {
  program
    .command('refilter')
    .description('show what today’s filters would do to the statuses and the drops of a timeline')
    .argument('<timeline>')
    .option('-q, --query <query>', 'only those that match')
    .option('--apply', 'do it to the stored statuses')
    .action(async (timeline: string, { query, apply }: { query?: string; apply?: boolean }, command: Command) => {
      const input = { timeline, q: query, apply };
      const answer = await dryRun(
        command,
        (call) => call('refilter', input),
        (deps) => refilterHere(input, deps),
      );
      for (const { outcome, id, text, reason } of answer.differences) {
        print(`${outcome.padEnd(7)}  ${titleOf({ id, text })}`);
        print(`         - ${reason}`);
        if (outcome === 'kept') print(`         - to bring it back: busybird restore ${shellWord(id)}`);
      }
      summarize(answer, apply);
    });
}

function summarize({ differences, unchanged }: Refiltered, applied = false): void {
  const countOf = (wanted: string): number => differences.filter(({ outcome }) => outcome === wanted).length;
  const parts = OUTCOMES.filter((outcome) => outcome !== 'kept' && countOf(outcome) > 0).map(
    (outcome) => `${countOf(outcome)} ${outcome}`,
  );
  const hint = applied || parts.length === 0 ? '' : '; nothing was written, --apply does it';
  if (countOf('kept') > 0) print(`${count(countOf('kept'), 'drop')} would now be kept; --apply restores none`);
  print(`${[...parts, `${unchanged} unchanged`].join(', ')}${hint}`);
  if (countOf('failed') > 0) process.exitCode = 1;
}
