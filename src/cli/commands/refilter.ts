import type { Command } from 'commander';
import { describeChange, describeStep } from '../../flow/trace-text.ts';
import { applyRound } from '../../runtime/dry-runs/apply-round.ts';
import { refilterRounds, type Verdict } from '../../runtime/dry-runs/refilter.ts';
import { inSandbox, withExistingStore } from '../../runtime/router/in-sandbox.ts';
import { systemClock } from '../../system/clock.ts';
import { DropLog } from '../../timeline/drops.ts';
import { loggerFor, readConfig } from '../invocation.ts';
import { print, titleOf } from '../output.ts';

type Tally = Record<'unchanged' | 'changed' | 'copied' | 'moved' | 'dropped' | 'skipped' | 'failed', number>;

const SKIPPED = ['skipped', 'it was changed or deleted while the filters ran; run refilter again'] as const;

export default function refilter(program: Command): void {
  program
    .command('refilter')
    .description('show what today’s filters would do to the statuses in a timeline')
    .argument('<timeline>')
    .option('--apply', 'do it')
    .action(async (timeline: string, { apply }: { apply?: boolean }, command: Command) => {
      // Conditions read the time at which a status arrived, so that its `age` is what it was then.
      let arrivedAt = systemClock.now();
      const setTime = (time: number): void => {
        arrivedAt = time;
      };
      const config = await readConfig(command, undefined, { ...systemClock, now: () => arrivedAt });
      const log = loggerFor(command, 'error');
      const tally: Tally = { unchanged: 0, changed: 0, copied: 0, moved: 0, dropped: 0, skipped: 0, failed: 0 };
      await withExistingStore(config, log, (real) =>
        // Filters start with no memory, as the statuses are ones that they have met before.
        inSandbox(
          config,
          log,
          real,
          async ({ router, main, clock }) => {
            const { name } = router.timeline(timeline);
            if (!real) return;
            const drops = new DropLog(real, name);
            for await (const round of refilterRounds(real, main, name, setTime)) {
              const stale = apply ? await applyRound(real, drops, round, clock.now()) : undefined;
              for (const verdict of round.verdicts) tally[show(verdict, stale?.has(verdict))] += 1;
            }
          },
          { remembers: false, windows: 'pass' },
        ),
      );
      summarize(tally, apply);
    });
}

function show(verdict: Verdict, isStale = false): keyof Tally {
  const [outcome, detail] = isStale ? SKIPPED : outcomeOf(verdict);
  if (outcome === 'unchanged') return outcome;
  print(`${outcome.padEnd(7)}  ${titleOf(verdict.before.status)}`);
  print(`         - ${detail}`);
  return outcome;
}

function outcomeOf({ after, changes, sentTo, failure }: Verdict): [keyof Tally, string] {
  const last = after.steps.at(-1);
  if (failure) return ['failed', describeStep(failure)];
  if (!after.kept && last) return [last.action === 'moved' ? 'moved' : 'dropped', describeStep(last)];
  const details = [...changes.map(describeChange), ...sentTo.map((timeline) => `a copy to ${timeline}`)];
  return [changes.length > 0 ? 'changed' : sentTo.length > 0 ? 'copied' : 'unchanged', details.join(', ')];
}

function summarize(tally: Tally, applied = false): void {
  const { unchanged, ...acted } = tally;
  const parts = Object.entries(acted).flatMap(([outcome, count]) => (count > 0 ? `${count} ${outcome}` : []));
  const hint = applied || parts.length === 0 ? '' : '; nothing was written, --apply does it';
  print(`${[...parts, `${unchanged} unchanged`].join(', ')}${hint}`);
  if (tally.failed > 0) process.exitCode = 1;
}
