import { defer, finalize, mergeAll, mergeMap, type Observable, of, toArray } from 'rxjs';
import { describe, messageOf } from '../status/errors.ts';
import type { Status } from '../status/status.ts';
import { systemClock } from '../system/clock.ts';
import { checkFunction, checkLimit } from './arguments.ts';
import { newBatch } from './batch.ts';
import { andThen, type Eventually, isPromise, mapEach } from './each.ts';
import type { Batch, Filter, StatusOperator } from './filter.ts';
import { FilterRun, NonsenseError } from './filter-run.ts';
import { DEFAULT_TIMEOUT } from './flow.ts';
import { enclosingRun, type StageWork } from './work.ts';

export interface EachOptions {
  /** How many calls may be pending at once. Default 1. */
  concurrency?: number;
  /**
   * True if the function limits and times its own work, as one that waits for a rate does. Its calls then have no
   * timeout, and `concurrency` counts within each batch, so that a batch with nothing to wait for overtakes the others.
   */
  selfPaced?: boolean;
}

/**
 * Makes a filter from a function of one status, which returns a status or a list of any length.
 * Order is kept. A call that throws, returns nonsense or times out affects only its own status.
 *
 * @example
 * mapStatus(async (status) => ({ ...status, text: await translate(status.text) }), { concurrency: 4 });
 */
export function mapStatus(
  map: (status: Status, batch: Batch) => Eventually<Status | Status[]>,
  { concurrency = 1, selfPaced = false }: EachOptions = {},
): StatusOperator {
  checkFunction(map);
  checkLimit('concurrency', concurrency, 1);
  // The slots belong to the whole filter, so an operator that is nested in another operator takes no slot.
  const operator: StatusOperator = overBatch(
    (statuses, run) => {
      if (selfPaced) run.batch.commit.ticket.watcher?.onSlow?.();
      const slots = run.filter.operator === operator && !selfPaced ? run.slots : undefined;
      return mapEach(statuses, map, { concurrency, slots, selfPaced }, run);
    },
    { mayOverlap: true, concurrency },
  );
  return operator;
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

export function overBatch(
  apply: (statuses: Status[], run: FilterRun) => Eventually<Status[]>,
  traits?: Omit<StageWork, 'apply'>,
): StatusOperator {
  const operator = (source: Observable<Status>): Observable<Status> =>
    defer(() => {
      const enclosing = enclosingRun();
      const run = enclosing ?? detachedRun(operator);
      return source.pipe(
        toArray(),
        mergeMap((statuses) => {
          const results = apply(statuses, run);
          return isPromise(results) ? results : of(results);
        }),
        mergeAll(),
        finalize(() => enclosing ?? endDetached(run)),
      );
    });
  return Object.assign(operator, { work: { apply, ...traits } });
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
  return new FilterRun(filter, 'pipeline', newBatch([], { origin: 'live', time: systemClock.now() }), []);
}

function endDetached(run: FilterRun): void {
  for (const error of run.failures.values()) run.filter.log.error(`a status passed on unfiltered: ${messageOf(error)}`);
  run.end();
  // Outside a timeline no batch is stored, so the filter's memory is committed here.
  if (run.batch.commit.state.storage) run.batch.commit.complete(Promise.resolve()).catch(console.error);
}
