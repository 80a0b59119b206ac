import { newBatch } from '../../flow/batch.ts';
import { type BatchItem, itemOf } from '../../flow/item.ts';
import { changesBetween, type FieldChange, scopeOf, type TraceStep } from '../../flow/trace.ts';
import type { Query } from '../../query/query.ts';
import { isAcked, withBusybird } from '../../status/status.ts';
import { undo } from '../../status/versions.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { isMove } from '../../timeline/drops.ts';
import type { Main } from '../../timeline/main.ts';
import { type WindowStay, waitsIn } from '../windows/gathering.ts';
import type { ReplayClock } from './replay-clock.ts';
import { allResults, droppedFrom, keptIn, type Result } from './results.ts';

const LARGEST_ROUND = 200;
/** A drop is dated before the commit of its batch, and the stored statuses of that batch up to this much later. */
const COMMIT_LAG = 5000;

/** What today's filters make of a stored status. */
export interface Verdict {
  before: Result;
  after: Result;
  changes: FieldChange[];
  /** Timelines that it is sent to now, and was not then. */
  sentTo: string[];
  /** If a filter failed, the status stays as it is. */
  failure: TraceStep | undefined;
}

/** The verdicts that are carried out together, and what became of the copies that are new. */
export interface VerdictRound {
  verdicts: Verdict[];
  copies: Result[];
  /** The verdicts on dropped statuses that today's filters would keep. They are only reported. */
  spared: Verdict[];
}

type ArrivedTogether = [Result, ...Result[]];

interface Trial {
  timeline: string;
  query: Query;
  /** The ids of the rules that have windows. */
  holds: string[];
  /** The clock that the config's conditions read. */
  replay: ReplayClock;
}

/**
 * Runs a timeline's stored statuses and drops through the sandbox's filters, in the order in which they came. What the
 * timeline's filters did before is undone first, which is what makes a second run come out the same.
 */
export async function* refilterRounds(real: StatusStorage, sandbox: Main, trial: Trial): AsyncGenerator<VerdictRound> {
  const { timeline, query } = trial;
  const drops = await dropsToTry(real, trial);
  // A drop is tried after the statuses that met its rule before it. Above a hold, they did so long before they were stored.
  const onComing = drops.filter((drop) => waitsOf(drop).length === 0);
  const onRelease = drops.filter((drop) => waitsOf(drop).length > 0);
  const tryDropsBefore = async (cameAt: number, storedAt: number): Promise<Verdict[]> => {
    const due = [...takeBefore(onComing, cameAt), ...takeBefore(onRelease, storedAt)];
    const verdicts: Verdict[] = [];
    for (const batch of asTheyArrived(due)) verdicts.push(...(await rehearse(sandbox, trial, batch)));
    return verdicts.filter(({ after, failure }) => !failure && (after.kept || isMove(after)));
  };
  const roundOf = async (results: Result[]): Promise<VerdictRound> => {
    const [verdicts, spared]: [Verdict[], Verdict[]] = [[], []];
    for (const batch of asTheyArrived(results)) {
      const [first] = batch;
      spared.push(...(await tryDropsBefore(waitsOf(first)[0]?.from ?? first.time, first.time)));
      verdicts.push(...(await rehearse(sandbox, trial, batch)));
    }
    return { verdicts, spared, copies: await takeNewCopies(sandbox, timeline, verdicts) };
  };
  const results: Result[] = [];
  for await (const result of keptIn(real, { timelines: [timeline] })) {
    if (isExempt(result) || !query.matches(result.status, timeline)) continue;
    if (results.push(result) === LARGEST_ROUND) yield await roundOf(results.splice(0));
  }
  if (results.length > 0) yield await roundOf(results);
  yield { verdicts: [], copies: [], spared: await tryDropsBefore(Infinity, Infinity) };
}

/** Takes the drops from before this time off a list that has the newest first, and returns them oldest first. */
function takeBefore(drops: Result[], time: number): Result[] {
  return drops.splice(drops.findLastIndex((drop) => drop.time + COMMIT_LAG >= time) + 1).reverse();
}

/** The waits of a status in the windows of its own timeline. */
function waitsOf({ timeline, steps }: Result): WindowStay[] {
  return waitsIn(steps.filter(({ scope }) => scope === scopeOf(timeline)));
}

/**
 * Lists the drops to filter again, newest first. Drops by inputs' filters and by windows are left out, as neither runs
 * here.
 */
async function dropsToTry(real: StatusStorage, { timeline, query, holds }: Trial): Promise<Result[]> {
  const drops: Result[] = [];
  for await (const drop of droppedFrom(real, timeline)) {
    const { scope, action, rule = '' } = drop.steps.at(-1) ?? {};
    const isOwn = action === 'dropped' && scope === scopeOf(timeline) && !holds.includes(rule);
    if (isOwn && !isExempt(drop) && query.matches(drop.status, timeline)) drops.push(drop);
  }
  return drops;
}

/**
 * Groups statuses that arrived and waited at the same times, so that each batch can be filtered at its original time.
 */
function asTheyArrived(results: Result[]): ArrivedTogether[] {
  const timingOf = ({ time, isBackfill, steps }: Result): string => JSON.stringify([time, isBackfill, waitsIn(steps)]);
  const batches: ArrivedTogether[] = [];
  for (const result of results) {
    const last = batches.at(-1);
    if (last && last.length < LARGEST_ROUND && timingOf(last[0]) === timingOf(result)) last.push(result);
    else batches.push([result]);
  }
  return batches;
}

/** True for a status that the user starred or restored, or that a filter created and would create again. */
function isExempt({ timeline, status, steps }: Result): boolean {
  const own = steps.filter(({ scope }) => scope === scopeOf(timeline));
  return Boolean(status.busybird?.starred) || own.some(({ action }) => action === 'restored' || action === 'added');
}

/**
 * Runs a batch through the sandbox's filters. A batch of drops leaves nothing in the filters' memory, where it could
 * change the verdict on a stored status.
 */
async function rehearse(sandbox: Main, { timeline, replay }: Trial, batch: ArrivedTogether): Promise<Verdict[]> {
  const isOwn = ({ scope }: TraceStep): boolean => scope === scopeOf(timeline);
  const items = batch.map((result) =>
    itemOf(
      undo(result.status, result.steps.filter(isOwn)),
      result.steps.filter((step) => !isOwn(step)),
    ),
  );
  replay.start(batch[0].time, waitsOf(batch[0]));
  const pending = newBatch(items, { origin: batch[0].isBackfill ? 'backfill' : 'import', time: batch[0].time });
  pending.commit.replay = replay;
  const { items: kept, dropped } = await sandbox.timeline(timeline).rehearse(pending, batch[0].kept);
  return batch.map((before, index) => {
    const isIts = ({ tracker }: BatchItem): boolean => tracker === items[index]?.tracker;
    const item = kept.find(isIts);
    return judge(before, item ?? dropped.find(isIts), item !== undefined, isOwn);
  });
}

/** Empties the sandbox, and resolves with the copies in it that had not been made before. */
async function takeNewCopies(sandbox: Main, timeline: string, verdicts: Verdict[]): Promise<Result[]> {
  const others = sandbox.getAllTimelines().map(({ name }) => name);
  const fresh = new Map(verdicts.map(({ before, sentTo, failure }) => [originalId(before), failure ? [] : sentTo]));
  const copies = (await allResults(sandbox.storage, others)).filter((copy) => {
    const first = targetsOf(copy.steps.filter(({ scope, action }) => scope === scopeOf(timeline) && action === 'sent'));
    return first.some((target) => fresh.get(originalId(copy))?.includes(target));
  });
  await clear(sandbox, others);
  return copies;
}

function judge(
  before: Result,
  item: BatchItem | undefined,
  kept: boolean,
  isOwn: (step: TraceStep) => boolean,
): Verdict {
  const made = item?.status ?? before.status;
  const steps = item ? withWaits(item.steps, before.steps, isOwn, kept) : before.steps;
  const { id, created_at } = before.status;
  // A rule may ack an old status, but not one that was unacked by hand after a rule had acked it.
  const wasUnacked = before.steps.some(({ changes }) => changes?.some(({ field }) => field[1] === 'acked_at'));
  const acked_at = isAcked(before.status) || wasUnacked ? before.status.busybird?.acked_at : made.busybird?.acked_at;
  const stamped = { ...made, id, created_at: made.created_at ?? created_at };
  const status = acked_at === made.busybird?.acked_at ? stamped : withBusybird(stamped, { acked_at });
  const sentBefore = targetsOf(before.steps.filter(isOwn));
  return {
    before,
    after: { ...before, status, steps, kept },
    changes: changesBetween(before.status, status),
    // A moved status must reach its target timeline, even if it was copied there once before.
    sentTo: targetsOf(steps.filter(isOwn)).filter((target) => !kept || !sentBefore.includes(target)),
    failure: steps.filter(isOwn).find(({ action }) => action === 'failed'),
  };
}

/**
 * Copies the earlier `held` steps into the new trace, since a status is not held again. The step that dropped or moved
 * the status stays last.
 */
function withWaits(
  steps: readonly TraceStep[],
  earlier: readonly TraceStep[],
  isOwn: (step: TraceStep) => boolean,
  kept: boolean,
): TraceStep[] {
  const all = [...steps];
  for (const [index, step] of earlier.entries()) {
    if (step.action === 'held' && isOwn(step)) all.splice(Math.min(index, all.length - Number(!kept)), 0, step);
  }
  return all;
}

function targetsOf(steps: TraceStep[]): string[] {
  return steps.flatMap(({ to }) => to ?? []);
}

/** The id that a status and its copies had before any filter. */
export function originalId({ status, steps }: Result): string | undefined {
  return undo(status, steps).id;
}

async function clear(sandbox: Main, timelines: string[]): Promise<void> {
  const { storage } = sandbox;
  for (const timeline of timelines) {
    const { drops } = sandbox.timeline(timeline);
    await storage.deleteStatuses({ timeline, ids: null });
    await storage.putState({ entries: (await drops.list(Infinity)).flatMap((drop) => drops.removal(drop)) });
  }
}
