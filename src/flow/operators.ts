import { defer, finalize, mergeAll, mergeMap, type Observable, of, toArray } from 'rxjs';
import { describe, messageOf } from '../status/errors.ts';
import { isRecord } from '../status/json.ts';
import { normalizeStatus } from '../status/normalize.ts';
import type { Status } from '../status/status.ts';
import { systemClock, TimeoutError, within } from '../system/clock.ts';
import { checkFunction, checkLimit } from './arguments.ts';
import { type Batch, type Filter, type StatusOperator, ship } from './filter.ts';
import { FilterRun, NonsenseError } from './filter-run.ts';
import { DEFAULT_TIMEOUT } from './flow.ts';
import { pack } from './parcel.ts';

type Eventually<T> = T | PromiseLike<T>;

export interface EachOptions {
  /** How many calls may be pending at once. Default 1. */
  concurrency?: number;
}

/** After this many timeouts in a row in each lane, the function is taken to hang, and the batch moves on. */
const TIMEOUTS_BEFORE_GIVING_UP = 3;

/**
 * Makes a filter from a function of one status, which returns a status or a list of any length.
 * Order is kept. A call that throws, returns nonsense or times out affects only its own status.
 *
 * @example
 * mapStatus(async (status) => ({ ...status, text: await translate(status.text) }), { concurrency: 4 });
 */
export function mapStatus(
  map: (status: Status, batch: Batch) => Eventually<Status | Status[]>,
  { concurrency = 1 }: EachOptions = {},
): StatusOperator {
  checkFunction(map);
  checkLimit('concurrency', concurrency, 1);
  return overBatch((statuses, run) => mapEach(statuses, map, concurrency, run));
}

/**
 * Makes a filter that keeps the statuses that `accept` says yes to. A call that fails keeps its status.
 *
 * @example
 * keepStatus((status) => status.author !== 'newsdesk');
 */
export function keepStatus(
  accept: (status: Status, batch: Batch) => Eventually<unknown>,
  options?: EachOptions,
): StatusOperator {
  checkFunction(accept);
  return mapStatus((status, batch) => andThen(accept(status, batch), (yes) => (yes ? status : [])), options);
}

/**
 * Makes a filter from a function of the whole batch.
 *
 * @example
 * mapBatch((statuses) => statuses.slice(0, 10));
 */
export function mapBatch(map: (statuses: Status[], batch: Batch) => Eventually<Status[]>): StatusOperator {
  checkFunction(map);
  return overBatch((statuses, run) =>
    andThen(map(statuses, run), (results) => {
      if (Array.isArray(results)) return results;
      throw new NonsenseError(`it gave ${describe(results)} instead of a list of statuses`);
    }),
  );
}

function overBatch(work: (statuses: Status[], run: FilterRun) => Eventually<Status[]>): StatusOperator {
  const operator = (source: Observable<Status>): Observable<Status> =>
    defer(() => {
      const attached = FilterRun.current;
      const run = attached ?? detachedRun(operator);
      return source.pipe(
        toArray(),
        mergeMap((statuses) => {
          const results = work(statuses, run);
          return isPromise(results) ? results : of(results);
        }),
        mergeAll(),
        finalize(() => attached ?? endDetached(run)),
      );
    });
  return operator;
}

/** Stays synchronous for as long as `map` does, which spares rule filters a promise and a timer for each status. */
function mapEach(
  statuses: Status[],
  map: (status: Status, batch: Batch) => Eventually<unknown>,
  concurrency: number,
  run: FilterRun,
): Eventually<Status[]> {
  const { clock, timeout, onError } = run.filter;
  const results = statuses.map((status) => [status]);
  const queue = statuses.entries();
  let timeouts = 0;

  const accept = (index: number, status: Status, result: unknown): void => {
    timeouts = 0;
    const list = statusesIn(result);
    for (const item of list) run.lineage.set(item, status);
    results[index] = list;
  };
  const reject = (index: number, status: Status, error: unknown): void => {
    timeouts = error instanceof TimeoutError ? timeouts + 1 : 0;
    run.failures.set(status, error);
    if (onError === 'drop') results[index] = [];
  };
  const lane = (): Promise<void> | undefined => {
    for (const [index, status] of queue) {
      if (onError === 'fail' && run.failures.size > 0) break;
      try {
        if (timeouts >= TIMEOUTS_BEFORE_GIVING_UP * concurrency) throw new TimeoutError(timeout);
        const result = map(status, run);
        if (!isPromise(result)) {
          accept(index, status, result);
          continue;
        }
        run.calls.started += 1;
        run.calls.pending += 1;
        return within(clock, timeout, result)
          .then((value) => accept(index, status, value))
          .catch((error: unknown) => reject(index, status, error))
          .then(() => {
            run.calls.pending -= 1;
            return lane();
          });
      } catch (error) {
        reject(index, status, error);
      }
    }
    return undefined;
  };

  const gather = (): Status[] => {
    const all: Status[] = [];
    for (const list of results) for (const status of list) all.push(status);
    return all;
  };
  const lanes = Array.from({ length: Math.min(concurrency, statuses.length) }, lane);
  return lanes.some(isPromise) ? Promise.all(lanes).then(gather) : gather();
}

function statusesIn(result: unknown): Status[] {
  const list: unknown[] = Array.isArray(result) ? result : [result];
  if (!list.every(isRecord)) throw new NonsenseError(`it gave ${describe(result)} instead of a status`);
  try {
    // Later, each is checked alone, and a sound one would take the place of the input that has to go on.
    if (list.length > 1) for (const item of list) pack(normalizeStatus(item));
  } catch (error) {
    throw new NonsenseError(messageOf(error));
  }
  return list;
}

/** Serves an operator that is used in a pipeline of the caller's own, outside any timeline. */
function detachedRun(operator: StatusOperator): FilterRun {
  const filter: Filter = {
    name: 'filter',
    operator,
    timeout: DEFAULT_TIMEOUT,
    onError: 'pass',
    log: console,
    clock: systemClock,
  };
  return new FilterRun(filter, 'pipeline', ship([], { origin: 'live', time: systemClock.now() }), []);
}

function endDetached(run: FilterRun): void {
  for (const error of run.failures.values()) run.filter.log.error(`a status passed on unfiltered: ${messageOf(error)}`);
  run.end();
}

function andThen<A, B>(value: Eventually<A>, next: (value: A) => B): Eventually<B> {
  return isPromise(value) ? Promise.resolve(value).then(next) : next(value);
}

function isPromise<T>(value: Eventually<T>): value is PromiseLike<T> {
  return typeof (value as Partial<PromiseLike<T>> | undefined)?.then === 'function';
}
