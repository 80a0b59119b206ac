import { equalsCopy, extend } from '../status/copy.ts';
import { describe, messageOf } from '../status/errors.ts';
import { isRecord } from '../status/json.ts';
import { normalizeStatus } from '../status/normalize.ts';
import type { Status } from '../status/status.ts';
import { type FilterRun, NonsenseError } from './filter-run.ts';
import { type BatchItem, itemOf, rollBack } from './item.ts';
import { changesBetween, type TraceStep } from './trace.ts';

/** What became of the statuses that a filter was given, each with the step that says so. */
export interface FilterOutcome {
  kept: BatchItem[];
  dropped: BatchItem[];
  postponed: BatchItem[];
}

/** The fields by which an output is matched with the input that it came from, the most reliable first. */
const LIKENESSES: ((status: Status) => unknown)[] = [
  (status) => status.id,
  (status) => status.busybird?.status_permalink,
  (status) => status.text,
];

/** Works out what an operator did by comparing its outputs with its inputs, so that no plugin has to report it. */
export async function reconcile(run: FilterRun, outputs: unknown[]): Promise<FilterOutcome> {
  const { slice } = run.batch.commit;
  if (!outputs.every(isRecord)) {
    throw new NonsenseError(`it gave ${describe(outputs.find((output) => !isRecord(output)))} instead of a status`);
  }
  const originals = originalsOf(run, outputs);
  const accounted = new Set<BatchItem>();
  const outcome: FilterOutcome = { kept: [], dropped: [], postponed: [] };

  await slice.each(outputs, (output, index) => {
    const original = originals[index];
    const failed = original !== undefined && run.failures.has(original.status);
    try {
      if (failed) throw run.failures.get(original.status);
      const isFirst = original !== undefined && !accounted.has(original);
      outcome.kept.push(isFirst ? follow(run, original, output) : sibling(run, original, output));
    } catch (error) {
      if (!original || !(failed || run.lineage.has(output))) throw new NonsenseError(messageOf(error));
      if (!failed) run.failures.set(original.status, new NonsenseError(messageOf(error)));
      if (!accounted.has(original)) recordFailure(run, original, outcome);
    }
    if (original) accounted.add(original);
  });

  await slice.each(accounted.size === run.given.length ? [] : run.given, (item) => {
    if (accounted.has(item) || run.held.has(item.status)) return;
    if (run.failures.has(item.status)) recordFailure(run, item, outcome);
    else if (run.postponed.has(item.status))
      outcome.postponed.push(itemOf(item.before ?? item.status, item.steps, item.tracker));
    else takeOut(run, item, sentStep(run, item, 'moved') ?? noted(run, item, 'dropped'), outcome);
  });
  return outcome;
}

/** The outcome when the operator as a whole failed. */
export async function failAll(run: FilterRun, error: unknown): Promise<FilterOutcome> {
  const outcome: FilterOutcome = { kept: [], dropped: [], postponed: [] };
  if (run.given.length === 0) run.failures.set({}, error);
  await run.batch.commit.slice.each(run.given, (item) => {
    run.failures.set(item.status, error);
    recordFailure(run, item, outcome);
  });
  return outcome;
}

/**
 * Drops a status from the batch. An edit is never dropped: the status that it corrects was kept, so the later filters
 * must run on the edit too.
 */
function takeOut(run: FilterRun, item: BatchItem, step: TraceStep, { kept, dropped }: FilterOutcome): void {
  if (run.batch.isEdit) kept.push(rollBack(item, { ...step, action: 'spared', to: undefined }));
  else dropped.push(rollBack(item, step));
}

function recordFailure(run: FilterRun, item: BatchItem, outcome: FilterOutcome): void {
  const cause = run.explain(run.failures.get(item.status));
  if (run.filter.onError === 'drop') takeOut(run, item, run.step('dropped', `it failed: ${cause}`), outcome);
  else outcome.kept.push(rollBack(item, run.step('failed', cause)));
}

function follow(run: FilterRun, original: BatchItem, output: Status): BatchItem {
  const copied = sentStep(run, original, 'copied');
  const steps = copied ? [...original.steps, copied] : original.steps;
  const reason = run.left.get(original.status);
  const ifUnchanged = reason === undefined ? steps : [...steps, run.step('left', reason)];
  const { status, before = status } = original;
  if (output === status && equalsCopy(output, before))
    return ifUnchanged === original.steps ? original : { ...original, steps: ifUnchanged };

  const next = itemOf(normalizeStatus(output), ifUnchanged, original.tracker);
  const changes = changesBetween(before, next.status);
  if (changes.length > 0) next.steps = [...steps, extend(noted(run, original, 'changed'), { changes })];
  return next;
}

/** Records a status that the filter created, or an additional result that it made from the same input. */
function sibling(run: FilterRun, original: BatchItem | undefined, output: Status): BatchItem {
  return itemOf(normalizeStatus(output), [...(original?.steps ?? []), run.step('added')], original?.tracker);
}

function noted(run: FilterRun, { status }: BatchItem, action: TraceStep['action']): TraceStep {
  return run.step(action, run.notes.get(status) ?? (run.filter.when && `when ${run.filter.when.text}`));
}

function sentStep(run: FilterRun, item: BatchItem, action: 'copied' | 'moved'): TraceStep | undefined {
  const timelines = run.sent.get(item.status);
  return timelines && { ...noted(run, item, action), to: timelines };
}

/** The input that each output came from, where there is one. */
function originalsOf(run: FilterRun, outputs: Status[]): (BatchItem | undefined)[] {
  const originals = outputs.map((output, index) => {
    const input = run.lineage.get(output) ?? output;
    return run.given[index]?.status === input ? run.given[index] : run.itemFor(input);
  });
  if (!originals.includes(undefined)) return originals;

  const unclaimed = new Set(run.given);
  for (const original of originals) if (original) unclaimed.delete(original);
  const claim = (likeness: (status: Status) => unknown): void => {
    const candidates = new Map<unknown, BatchItem[]>();
    for (const item of [...unclaimed].reverse()) {
      const key = likeness(item.status);
      if (key != null) candidates.get(key)?.push(item) ?? candidates.set(key, [item]);
    }
    for (const [index, output] of outputs.entries()) {
      const original = originals[index] ?? candidates.get(likeness(output))?.pop();
      originals[index] = original;
      if (original) unclaimed.delete(original);
    }
  };
  for (const likeness of LIKENESSES) if (unclaimed.size > 0) claim(likeness);
  // If equally many inputs and outputs are unmatched, the filter may have rewritten them one for one.
  const left = [...unclaimed];
  const strays = originals.flatMap((original, index) => (original ? [] : index));
  for (const [rank, index] of left.length === strays.length ? strays.entries() : []) {
    const [item, output] = [left[rank], outputs[index]];
    if (item && output && isRewrite(item.status, output, left.length === run.given.length)) originals[index] = item;
  }
  return originals;
}

/** Returns true if an output looks like a rewrite of the input, and not like an unrelated status that replaces it. */
function isRewrite(input: Status, output: Status, areAllRewritten: boolean): boolean {
  const { text, id, busybird, ...rest } = input;
  const [before, after] = [text, output.text].map((words) => (typeof words === 'string' ? words.toLowerCase() : ''));
  if (before && after && (before.includes(after) || after.includes(before))) return true;
  const marks = [...Object.entries(rest).map(([key, value]) => [value, output[key]]), [busybird, output.busybird]];
  const own = marks.filter(([value]) => value !== undefined);
  if (id != null && output.id == null) return false;
  if (own.length === 0) return areAllRewritten && id == null && output.id == null;
  return (
    own.every(([value, kept]) => equalsCopy(kept, value)) ||
    (areAllRewritten && own.some(([value, kept]) => equalsCopy(kept, value)))
  );
}
