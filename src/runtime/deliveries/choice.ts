import type { RuntimeKeys } from '../../config/runtime-keys.ts';
import { compileCondition, type Evaluate } from '../../expression/condition.ts';
import type { Lists } from '../../expression/lists.ts';
import { messageOf } from '../../status/errors.ts';
import type { FeedNames } from '../../status/feed.ts';
import { isAcked, withBusybird } from '../../status/status.ts';
import type { Arrival } from '../../storage/contract.ts';
import type { Renaming } from '../names/identities.ts';

/** The keys by which an output chooses statuses, in a form that the store can keep. */
export interface Choice {
  from?: string[];
  when?: string;
  /** The lists that `when` reads, as they were then. */
  lists?: Lists;
  backfill: boolean;
  acked: boolean;
}

/**
 * A range of the arrival log during which an output was in the config with the same `Choice`. An output stores its
 * periods under the key `terms`.
 */
export interface ChoicePeriod extends Choice {
  after: number;
  /** The last arrival number of the period. It is unset while the period is open. */
  until?: number;
  /** Set once a rename has moved statuses, after which `from` may cover some that it did not cover then. */
  isBlurred?: boolean;
}

/** Why an output does not choose a status. */
export interface SkipReason {
  reason: string;
  /** True if `when` threw an error. The reason must then be stored, as it cannot be worked out again later. */
  isFailure?: boolean;
}

const conditions = new WeakMap<Choice, Evaluate>();

export function choiceOf({ from, when, include_backfill, include_acked }: RuntimeKeys<'output'>): Choice {
  return { from, when: when?.text, lists: when?.lists, backfill: include_backfill, acked: include_acked };
}

/**
 * Returns the periods with `choice` applying to the arrivals after `last`. Without a choice, it only ends the open
 * period.
 */
export function amendPeriods(periods: ChoicePeriod[], choice: Choice | undefined, last: number): ChoicePeriod[] {
  const open = periods.find(({ until }) => until === undefined);
  const spell = (one?: Choice): string =>
    JSON.stringify(one && [one.from, one.when, one.lists, one.backfill, one.acked]);
  if (spell(open) === spell(choice)) return periods;
  const ended = periods.map((period) => ({ until: last, ...period })).filter(({ after, until }) => until > after);
  return choice ? [...ended, { ...choice, after: last }] : ended;
}

/** Returns the periods, updated for a rename that moved the arrivals up to `last` to another timeline. */
export function renameInPeriods(periods: ChoicePeriod[], { from, to, upTo }: Renaming, last: number): ChoicePeriod[] {
  const isTouched = (period: ChoicePeriod): boolean =>
    period.from?.some((name) => name === from || name === to) ?? false;
  const open = periods.find(({ until }) => until === undefined);
  const ended = amendPeriods(periods, undefined, last).map((period) =>
    isTouched(period)
      ? {
          ...period,
          from: period.from?.includes(from) ? [...new Set([...period.from, to])] : period.from,
          isBlurred: true,
        }
      : period,
  );
  const isInUse = (name: string): boolean => name !== from || upTo !== undefined;
  return open ? [...ended, { ...open, from: open.from?.filter(isInUse), after: last }] : ended;
}

export function follows({ from }: Choice, timeline: string): boolean {
  return from?.includes(timeline) ?? true;
}

/** Finds the period that contains an arrival, if the output followed the arrival's timeline then. */
export function periodOf(
  periods: ChoicePeriod[],
  { number, timeline }: Pick<Arrival, 'number' | 'timeline'>,
): ChoicePeriod | undefined {
  return periods.find(
    (period) => period.after < number && number <= (period.until ?? Infinity) && follows(period, timeline),
  );
}

/** Returns the reason to skip a status for the way it arrived: by import, as backfill, or already acked. */
export function refusalOfArrival(
  choice: Choice,
  { origin, arrivedAcked }: Pick<Arrival, 'origin' | 'arrivedAcked'>,
): SkipReason | undefined {
  if (origin === 'import') return { reason: 'it was imported, refiltered or restored in bulk, which notifies nobody' };
  if (origin === 'backfill' && !choice.backfill)
    return { reason: 'it is backfill from a first poll; include_backfill would send it' };
  return arrivedAcked && !choice.acked ? { reason: 'it arrived acked; include_acked would send it' } : undefined;
}

/** Judges a status as of its arrival, so that the answer is the same however late it is asked for. */
export function refusalOf(choice: Choice, arrival: Arrival, names: FeedNames): SkipReason | undefined {
  const { status, arrivedAcked } = arrival;
  const asItArrived = isAcked(status) && !arrivedAcked ? withBusybird(status, { acked_at: undefined }) : status;
  return refusalOfArrival(choice, arrival) ?? refusalByWhen(choice, { ...arrival, status: asItArrived }, names);
}

/**
 * True if a status matched `when` on arrival but no longer does because it was acked, as in a digest of unread
 * statuses.
 */
export function isWithdrawnByAck(choice: Choice, arrival: Arrival, names: FeedNames): boolean {
  return (
    isAcked(arrival.status) && refusalByWhen(choice, arrival, names) !== undefined && !refusalOf(choice, arrival, names)
  );
}

export function mismatchOf({ when }: Choice): string {
  return `it does not match when: ${when}`;
}

function refusalByWhen(choice: Choice, { status, arrivedAt }: Arrival, names: FeedNames): SkipReason | undefined {
  const { when } = choice;
  if (when === undefined) return undefined;
  try {
    const condition = conditions.get(choice) ?? compileCondition(when, choice.lists);
    conditions.set(choice, condition);
    return condition(status, arrivedAt, names) ? undefined : { reason: mismatchOf(choice) };
  } catch (error) {
    return { reason: `when: ${when} failed, which counts as no match: ${messageOf(error)}`, isFailure: true };
  }
}
