import type { Condition, Filter } from './filter.ts';
import type { BatchItem } from './item.ts';
import { stepOf } from './trace.ts';

/** Adds a step to the story of each status on which a condition has just failed. */
export function tellFailures({ failures, text }: Condition, items: BatchItem[], filter: Filter, scope: string): void {
  if (!failures) return;
  for (const item of items) {
    const error = failures.get(item.status);
    if (error === undefined) continue;
    failures.delete(item.status);
    item.steps = [...item.steps, stepOf(filter, scope, 'undecided', `${text}: ${error}`)];
  }
}
