import type { TraceStep } from '../../flow/trace.ts';
import type { StoredStatus } from '../../status/status.ts';
import type { Arrival, ArrivalArgs, StatusStorage } from '../../storage/contract.ts';
import { walkArrivals } from '../../storage/walk.ts';
import { DropLog } from '../../timeline/drops.ts';

/** What became of one status in one timeline. */
export interface Result {
  timeline: string;
  status: StoredStatus;
  steps: readonly TraceStep[];
  /** Milliseconds since 1970. */
  time: number;
  kept: boolean;
  isBackfill?: boolean;
}

function resultOf({ timeline, status, trace, arrivedAt, origin }: Arrival): Result {
  return {
    timeline,
    status,
    steps: (trace ?? []) as TraceStep[],
    time: arrivedAt,
    kept: true,
    isBackfill: origin === 'backfill',
  };
}

/** The statuses in the store, a page at a time. What arrives meanwhile is left out. */
export async function* keptIn(storage: StatusStorage, args: Omit<ArrivalArgs, 'count'> = {}): AsyncGenerator<Result> {
  for await (const arrival of walkArrivals(storage, args)) yield resultOf(arrival);
}

export async function* droppedFrom(storage: StatusStorage, timeline: string): AsyncGenerator<Result> {
  for await (const { status, steps, droppedAt } of new DropLog(storage, timeline)) {
    yield { timeline, status, steps, time: droppedAt, kept: false };
  }
}

/** Everything that reached these timelines. For a store that is known to be small. */
export async function allResults(storage: StatusStorage, timelines: string[]): Promise<Result[]> {
  const results: Result[] = [];
  for (const timeline of timelines) {
    for await (const result of keptIn(storage, { timelines: [timeline] })) results.push(result);
    for await (const result of droppedFrom(storage, timeline)) results.push(result);
  }
  return results;
}
