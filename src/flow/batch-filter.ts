import { EMPTY, from, isObservable, mergeMap, type Observable, toArray } from 'rxjs';
import type { Status } from '../status/status.ts';
import { checkFunction } from './arguments.ts';
import type { StatusOperator } from './filter.ts';
import { mapBatch } from './operators.ts';

/** A function of a list of statuses that returns or promises another, or an RxJS operator. */
export type BatchFilter = (
  statuses: Status[] & Observable<Status>,
) => Status[] | PromiseLike<Status[]> | Observable<Status>;

/**
 * An operator cannot be told from a function of a list until it is called, and calling it twice would repeat its
 * effects. So the filter is called once, with a list that is also an Observable, and its result shows which kind it is.
 */
export function toOperator(filter: BatchFilter): StatusOperator {
  checkFunction(filter);
  return (source) =>
    source.pipe(
      toArray(),
      mergeMap((statuses) => {
        const result = filter(subscribable(statuses));
        return isObservable(result) ? result : EMPTY.pipe(mapBatch(() => result));
      }),
    );
}

function subscribable(statuses: Status[]): Status[] & Observable<Status> {
  const stream = from(statuses);
  return Object.defineProperties(statuses, {
    lift: { value: stream.lift.bind(stream) },
    pipe: { value: stream.pipe.bind(stream) },
    subscribe: { value: stream.subscribe.bind(stream) },
  }) as Status[] & Observable<Status>;
}
