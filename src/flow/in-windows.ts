import { throwError } from 'rxjs';
import { BadInputError } from '../status/errors.ts';
import { cronSchedule } from '../system/schedule.ts';
import { checkFunction, checkLimit } from './arguments.ts';
import type { StatusOperator, WindowOptions } from './filter.ts';
import { type StageWork, workOf } from './work.ts';

/**
 * Makes a filter that waits. Statuses gather in a window in the store, and when it closes they go through `operator`,
 * and on from this filter, as one batch. So any RxJS operator can work on a window, and a kill loses nothing.
 *
 * @example
 * inWindows({ by: (status) => status.author, quiet: 30_000 }, takeLast(1));
 */
export function inWindows(options: WindowOptions, operator?: StatusOperator): StatusOperator {
  const { quiet, until, by, cancelWhen } = options ?? {};
  if ((options?.for ?? quiet ?? until) === undefined)
    throw new BadInputError('a window needs "for", "quiet" or "until", or it would never close');
  if (options.for !== undefined) checkDelay('for', options.for);
  if (quiet !== undefined) checkDelay('quiet', quiet);
  if (until !== undefined) cronSchedule(until, () => 'UTC');
  for (const given of [by, cancelWhen, operator]) if (given !== undefined) checkFunction(given);

  const isDelay = [quiet, until, by, cancelWhen, operator].every((given) => given === undefined);
  const onClose = operator && workOf(operator);
  const work: StageWork = {
    window: { ...options, isDelay },
    mayOverlap: true,
    apply(statuses, run) {
      if (run.batch.resumeAt) return onClose?.apply(statuses, run) ?? statuses;
      if (!run.filter.gather) throw new Error('inWindows works only in filters that a config declares');
      return run.filter.gather(run);
    },
  };
  // A batch can be resumed at a filter, but not in the middle of one.
  const nested = (): Error =>
    new Error(
      'inWindows must be the whole of a filter that a config declares; give it other operators as its second argument',
    );
  return Object.assign(() => throwError(nested), { work });
}

function checkDelay(name: string, value: unknown): void {
  if (checkLimit(name, value, 0) === Infinity)
    throw new BadInputError(`${name} must be a finite number of milliseconds`);
}
