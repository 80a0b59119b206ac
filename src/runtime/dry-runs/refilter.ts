import { redactSteps } from '../../flow/trace.ts';
import { describeChange, describeStep } from '../../flow/trace-text.ts';
import { EVERYTHING } from '../../query/query.ts';
import { DropLog } from '../../timeline/drops.ts';
import { applyRound } from './apply-round.ts';
import { ReplayClock, timedBy } from './replay-clock.ts';
import { refilterRounds, type Verdict } from './rounds.ts';
import type { DryRunDeps, Sandboxed } from './sandbox.ts';

/** `kept` is for a drop that today's filters would not drop. The others are for stored statuses. */
export const OUTCOMES = ['changed', 'copied', 'moved', 'dropped', 'skipped', 'failed', 'kept'] as const;
type RefilterOutcome = (typeof OUTCOMES)[number];

/** A status that today's filters treat differently. */
export interface Difference {
  outcome: RefilterOutcome;
  id: string;
  text?: string;
  reason: string;
}

export interface Refiltered {
  differences: Difference[];
  /** How many stored statuses come out as they are. */
  unchanged: number;
}

const SKIPPED: [RefilterOutcome, string] = [
  'skipped',
  'it was changed or deleted while the filters ran; run refilter again',
];

/** Takes a timeline's statuses and drops through today's filters. With `apply`, the stored statuses follow the verdicts. */
export function refilter(
  { timeline, q, apply }: { timeline: string; q?: string; apply?: boolean },
  { config, log, clock, storage: real, signal, inSandbox }: DryRunDeps,
): Promise<Refiltered> {
  const replay = new ReplayClock(clock);
  const answer: Refiltered = { differences: [], unchanged: 0 };
  const note = ({ before: { status } }: Verdict, [outcome, reason]: [RefilterOutcome, string]): void => {
    const text = typeof status.text === 'string' ? status.text : undefined;
    answer.differences.push({ outcome, id: status.id, text, reason });
  };
  const run = async ({ router, main, windows }: Sandboxed): Promise<Refiltered> => {
    const { name } = router.timeline(timeline);
    const query = q === undefined ? EVERYTHING : main.parseQuery(q);
    if (!real) return answer;
    const drops = new DropLog(real, name);
    const holds = windows.routes.map(({ rule }) => rule);
    for await (const round of refilterRounds(real, main, { timeline: name, query, holds, replay })) {
      signal?.throwIfAborted();
      const stale = apply ? await applyRound(real, drops, round, clock.now()) : undefined;
      for (const verdict of round.verdicts) {
        const outcome = stale?.has(verdict) ? SKIPPED : outcomeOf(verdict);
        if (outcome) note(verdict, outcome);
        else answer.unchanged += 1;
      }
      for (const verdict of round.spared) {
        const cause = redactSteps(verdict.before.steps.slice(-1), config.secrets.redact).map(describeStep);
        note(verdict, ['kept', `no rule drops it now, but then ${cause.join('')}`]);
      }
    }
    return answer;
  };
  // Filters start with no memory, because their real memory already has these statuses.
  return inSandbox(timedBy(config, replay), log, real, run, { clock, remembers: false, windows: 'pass' });
}

function outcomeOf({ after, changes, sentTo, failure }: Verdict): [RefilterOutcome, string] | undefined {
  const last = after.steps.at(-1);
  if (failure) return ['failed', describeStep(failure)];
  if (!after.kept && last) return [last.action === 'moved' ? 'moved' : 'dropped', describeStep(last)];
  const details = [...changes.map(describeChange), ...sentTo.map((timeline) => `a copy to ${timeline}`)];
  return details.length > 0 ? [changes.length > 0 ? 'changed' : 'copied', details.join(', ')] : undefined;
}
