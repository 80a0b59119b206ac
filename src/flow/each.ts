import { describe, messageOf } from '../status/errors.ts';
import { isRecord } from '../status/json.ts';
import { normalizeStatus } from '../status/normalize.ts';
import type { Status } from '../status/status.ts';
import { TimeoutError, within } from '../system/clock.ts';
import { ITEMS_AT_ONCE } from '../system/time-slice.ts';
import type { Batch } from './filter.ts';
import { type FilterRun, NonsenseError } from './filter-run.ts';
import { itemOf } from './item.ts';
import type { TicketSemaphore } from './scheduler.ts';

export type Eventually<T> = T | PromiseLike<T>;

/** After this many timeouts in a row in each lane, the function is taken to hang, and the batch moves on. */
const TIMEOUTS_BEFORE_GIVING_UP = 3;

/**
 * Calls a function for each status, in `concurrency` lanes. With `slots`, each call needs one of those too. It stays
 * synchronous for as long as the function does and time allows, which spares rules a promise and a timer for each status.
 */
export function mapEach(
  statuses: Status[],
  map: (status: Status, batch: Batch) => Eventually<unknown>,
  { concurrency, slots, selfPaced }: { concurrency: number; slots?: TicketSemaphore; selfPaced?: boolean },
  run: FilterRun,
): Eventually<Status[]> {
  const { clock, timeout, onError } = run.filter;
  const { slice, ticket } = run.batch.commit;
  const results: Status[][] = new Array(statuses.length);
  let [next, timeouts] = [0, 0];

  const accept = (index: number, result: unknown): void => {
    timeouts = 0;
    const list = statusesIn(result);
    for (const item of list) run.lineage.set(item, statuses[index] as Status);
    results[index] = list;
  };
  const reject = (index: number, error: unknown): void => {
    timeouts = error instanceof TimeoutError ? timeouts + 1 : 0;
    run.failures.set(statuses[index] as Status, error);
    if (onError === 'drop') results[index] = [];
  };
  const call = (index: number): Promise<void> | undefined => {
    try {
      if (timeouts >= TIMEOUTS_BEFORE_GIVING_UP * concurrency) throw new TimeoutError(timeout);
      const result = map(statuses[index] as Status, run);
      if (isPromise(result)) {
        return (selfPaced ? Promise.resolve(result) : within(clock, timeout, result))
          .then((value) => accept(index, value))
          .catch((error: unknown) => reject(index, error))
          .then(() => slots && ticket.leave(slots));
      }
      accept(index, result);
    } catch (error) {
      reject(index, error);
    }
    if (slots) ticket.leave(slots);
    return undefined;
  };
  /** Makes calls until one has to be awaited, and returns its promise. Returns undefined when no call is left. */
  const advance = (): Promise<void> | undefined => {
    while (next < statuses.length && !(onError === 'fail' && run.failures.size > 0)) {
      const index = next++;
      const pending = (slots && ticket.takeSlot(slots, index === 0))?.then(() => call(index)) ?? call(index);
      if (next % ITEMS_AT_ONCE === 0 && slice.isUp) return Promise.resolve(pending).then(() => slice.next());
      if (pending) return pending;
    }
    return undefined;
  };
  const lane = async (first: Promise<void>): Promise<void> => {
    for (let pending: Promise<void> | undefined = first; pending; pending = advance()) await pending;
  };

  const gather = (): Status[] => {
    const all: Status[] = [];
    for (const [index, status] of statuses.entries()) for (const result of results[index] ?? [status]) all.push(result);
    return all;
  };
  const lanes: Promise<void>[] = [];
  while (lanes.length < concurrency) {
    const pending = advance();
    if (!pending) break;
    lanes.push(lane(pending));
  }
  return lanes.length > 0 ? run.untimed(Promise.all(lanes)).then(gather) : gather();
}

function statusesIn(result: unknown): Status[] {
  const list: unknown[] = Array.isArray(result) ? result : [result];
  if (!list.every(isRecord)) throw new NonsenseError(`it gave ${describe(result)} instead of a status`);
  try {
    // Validate all results before accepting any. Otherwise a valid result would replace the input status, which must be
    // passed on if any result is invalid.
    if (list.length > 1) for (const item of list) itemOf(normalizeStatus(item));
  } catch (error) {
    throw new NonsenseError(messageOf(error));
  }
  return list;
}

export function andThen<A, B>(value: Eventually<A>, next: (value: A) => B): Eventually<B> {
  return isPromise(value) ? Promise.resolve(value).then(next) : next(value);
}

export function isPromise<T>(value: Eventually<T>): value is PromiseLike<T> {
  return typeof (value as Partial<PromiseLike<T>> | undefined)?.then === 'function';
}
