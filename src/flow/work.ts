import { AsyncLocalStorage } from 'node:async_hooks';
import { defer, from, fromEvent, lastValueFrom, takeUntil, toArray } from 'rxjs';
import type { Status } from '../status/status.ts';
import type { Eventually } from './each.ts';
import type { Filter, StatusOperator, WindowOptions } from './filter.ts';
import type { FilterRun } from './filter-run.ts';

/**
 * What a stage does with a batch. The built-in operators carry a `StageWork`, which runs faster because it bypasses
 * RxJS.
 */
export interface StageWork {
  apply(statuses: Status[], run: FilterRun): Eventually<unknown[]>;
  /**
   * True if the operator does its own locking, so that batches may run in it concurrently. Otherwise each batch takes
   * the filter's only slot.
   */
  mayOverlap?: boolean;
  /** How many slots the filter has. Default 1. */
  concurrency?: number;
  /** The filters of a chain. Each runs as a stage of its own, so that the trace names it. */
  links?: Filter[];
  /** For `inWindows`. With `isDelay`, each status has a window to itself. */
  window?: WindowOptions & { isDelay: boolean };
}

const runs = new AsyncLocalStorage<FilterRun>();
let open = 0;

/** Returns the operator's own `StageWork`, or else one that subscribes to the operator. */
export function workOf(operator: StatusOperator & { work?: StageWork }): StageWork {
  const apply: StageWork['apply'] = (statuses, run) => {
    const outputs = defer(() => operator(from(statuses))).pipe(takeUntil(fromEvent(run.signal, 'abort')), toArray());
    return enclose(run, () => lastValueFrom(outputs));
  };
  return operator.work ?? { apply };
}

/** An operator that stands for a list of filters. */
export function chainOf(links: Filter[]): StatusOperator {
  const operator: StatusOperator = (source) => links.reduce((statuses, link) => link.operator(statuses), source);
  return Object.assign(operator, { work: { ...workOf(operator), links } });
}

/**
 * Makes `run` available to `enclosingRun` in all code that `begin` starts. A user's filter may nest `mapStatus` in any
 * operator or promise, and RxJS passes no context down to it. `AsyncLocalStorage` slows every promise, so it is
 * disabled when the last such run ends.
 */
export function enclose<T>(run: FilterRun, begin: () => T): T {
  open += 1;
  run.signal.addEventListener('abort', () => --open === 0 && runs.disable());
  return runs.run(run, begin);
}

export function enclosingRun(): FilterRun | undefined {
  const run = runs.getStore();
  return run?.signal.aborted ? undefined : run;
}
