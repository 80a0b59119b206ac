import { from, lastValueFrom, of } from 'rxjs';
import { BusyError } from '../status/errors.ts';
import { TimeoutError } from '../system/clock.ts';
import type { PendingBatch } from './batch.ts';
import { isPromise } from './each.ts';
import type { Filter } from './filter.ts';
import { FilterRun, NonsenseError } from './filter-run.ts';
import { type Stage, waterfall } from './flow.ts';
import { type BatchItem, handOver } from './item.ts';
import { type FilterOutcome, failAll, reconcile } from './outcome.ts';
import { RuleCounter } from './rule-counter.ts';
import { tellFailures } from './undecided.ts';
import { enclose, type StageWork, workOf } from './work.ts';

/**
 * Turns a filter into a stage of a Flow, with its condition, timeout, error policy and trace. `usesSlots` must be true
 * in a Flow that has `admitsAll`.
 */
export function stage(filter: Filter, scope: string, usesSlots = false): Stage<PendingBatch> {
  const work = workOf(filter.operator);
  const chain = work.links?.map((link) => stage(link, scope, usesSlots));
  const counter = new RuleCounter(filter);

  /**
   * `isCatchingUp` is true if the batch resumes at a later filter. This filter then runs only on the statuses that have
   * yet to pass it.
   */
  const take = async (batch: PendingBatch, isCatchingUp = false): Promise<PendingBatch> => {
    const { commit, items: all } = batch;
    const resumeAt = isCatchingUp ? undefined : batch.resumeAt;
    if (resumeAt === filter && batch.resumesPast) return { ...(await take(batch, true)), resumeAt: undefined };
    // An edit has to reach the status that waits here, whether it still matches or not.
    const when = resumeAt || (batch.isEdit && work.window) ? undefined : filter.when;
    let given = all;
    if (batch.isRelease && !resumeAt) {
      given = all.filter((item) => (isCatchingUp ? owes(item, filter) : !hasPassed(item, filter)));
      // A later filter may postpone a status, which then comes by here once more.
      if (!chain) for (const { tracker } of given) tracker.progress?.passed.push(filter.id ?? '');
    }
    const count = counter.enter(batch, given.length, resumeAt !== undefined);
    if (when) {
      const offered = given;
      given = [];
      await commit.slice.each(offered, (item) => when(item.status) && given.push(item));
      tellFailures(when, offered, filter, scope);
    }
    if (given.length === 0 && given !== all) return batch;
    const slots = usesSlots ? filter.slots : undefined;
    const run = (): Promise<BatchItem[]> =>
      chain
        ? lastValueFrom(waterfall(chain, { ...batch, items: given })).then(({ items }) => items)
        : apply(work, new FilterRun(filter, scope, isCatchingUp ? { ...batch, resumeAt } : batch, given, slots));
    const results = await (count ? counter.watch(count, batch, run) : run());
    return { ...batch, resumeAt: isCatchingUp ? batch.resumeAt : undefined, items: merge(all, given, results) };
  };
  return (batch) => {
    if (!batch.resumeAt || leadsTo(filter, batch.resumeAt)) return from(take(batch));
    return batch.isRelease ? from(take(batch, true)) : of(batch);
  };
}

function hasPassed({ tracker }: BatchItem, { id = '' }: Filter): boolean {
  return tracker.progress?.passed.includes(id) ?? false;
}

/** True if the filter came after the hold when the status was held, and the status has not met it since. */
function owes(item: BatchItem, filter: Filter): boolean {
  const { links } = workOf(filter.operator);
  if (links) return links.some((link) => owes(item, link));
  return !hasPassed(item, filter) && (item.tracker.progress?.ahead.includes(filter.id ?? '') ?? false);
}

function leadsTo(filter: Filter, target: object): boolean {
  return filter === target || (workOf(filter.operator).links?.some((link) => leadsTo(link, target)) ?? false);
}

async function apply(work: StageWork, run: FilterRun): Promise<BatchItem[]> {
  const { filter, scope, batch } = run;
  if (!work.mayOverlap) await run.takeSlot();
  const started = performance.now();
  let outcome: FilterOutcome;
  try {
    const statuses = await batch.commit.slice.map(run.given, handOver);
    const given = filter.isBuiltIn ? work.apply(statuses, run) : enclose(run, () => work.apply(statuses, run));
    const outputs = await (isPromise(given) ? inTime(given, run) : given);
    for (const condition of filter.conditions ?? []) tellFailures(condition, run.given, filter, scope);
    outcome = await reconcile(run, outputs);
  } catch (error) {
    outcome = await failAll(run, error);
  } finally {
    run.end();
  }
  if (batch.commit.refusal) throw batch.commit.refusal;
  reportFailures(run);
  const { kept, dropped, postponed } = outcome;
  if (postponed.length > 0) batch.postponed.push({ filter, items: postponed });
  for (const item of dropped) batch.dropped.push(item);
  filter.observe?.({ scope, duration: performance.now() - started, dropped: dropped.length });
  return kept;
}

function inTime(outputs: PromiseLike<unknown[]>, { filter: { clock, timeout }, calls }: FilterRun): Promise<unknown[]> {
  let cancel: () => void;
  return new Promise<unknown[]>((resolve, reject) => {
    const watch = (): void => {
      const { started, pending } = calls;
      const isIdle = (): boolean => pending === 0 && calls.started === started;
      cancel = clock.after(timeout, () => (isIdle() ? reject(new TimeoutError(timeout)) : watch()));
    };
    watch();
    outputs.then(resolve, reject);
  }).finally(() => cancel());
}

function reportFailures(run: FilterRun): void {
  const { filter, failures, given, scope } = run;
  if (failures.size === 0) return;
  const [error] = failures.values();
  const failed = `filter "${filter.name}" of ${scope} failed`;
  if (filter.onError === 'fail') throw new BusyError(`${failed} and refused the batch: ${run.explain(error)}`);
  const outcome = filter.onError === 'drop' ? 'dropped' : 'passed on unchanged';
  const share = `${Math.min(failures.size, given.length)} of ${given.length} statuses ${outcome}`;
  filter.log[error instanceof NonsenseError ? 'warn' : 'error'](`${failed} (${share}): ${run.explain(error)}`);
}

/** Puts a filter's results where its inputs were, so that the statuses that it never saw keep their places. */
function merge(all: BatchItem[], given: BatchItem[], results: BatchItem[]): BatchItem[] {
  if (given.length === all.length) return results;
  const room = new Map(given.map(({ tracker }) => [tracker, 0]));
  for (const { tracker } of results) room.set(tracker, (room.get(tracker) ?? 0) + 1);
  const seen = new Set(given);
  const merged: BatchItem[] = [];
  let next = 0;
  for (const item of all) {
    if (!seen.has(item)) merged.push(item);
    else {
      const end = next + (room.get(item.tracker) ?? 0);
      room.delete(item.tracker);
      while (next < end) merged.push(results[next++] as BatchItem);
    }
  }
  return merged.concat(results.slice(next));
}
