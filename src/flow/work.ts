import { AsyncLocalStorage } from 'node:async_hooks';
import { defer, from, fromEvent, lastValueFrom, takeUntil, toArray } from 'rxjs';
import type { Status } from '../status/status.ts';
import type { Eventually } from './each.ts';
import type { Filter, StatusOperator, WindowOptions } from './filter.ts';
import type { FilterRun } from './filter-run.ts';

/** What a stage does with a batch. The operators that busybird makes carry theirs, which needs no RxJS and is faster. */
export interface StageWork {
  apply(statuses: Status[], run: FilterRun): Eventually<unknown[]>;
  /** True if it takes slots or keys itself, so that batches may be in it at once. Otherwise each takes the one slot. */
  mayOverlap?: boolean;
  /** How many slots it has. Default 1. */
  concurrency?: number;
  /** For a chain: its filters. A stage runs each as itself, so that the trace names them. */
  links?: Filter[];
  /** For `inWindows`. With `isDelay`, each status has a window to itself. */
  window?: WindowOptions & { isDelay: boolean };
}

const runs = new AsyncLocalStorage<FilterRun>();
let open = 0;

/** The work of any operator. One that carries none is subscribed to. */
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
 * A user's filter may nest `mapStatus` in any operator or promise, and RxJS hands nothing down to it. So what `begin`
 * sets off, at once or later, can find its run here. That makes every promise cost more, so it lasts only while such a run does.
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
