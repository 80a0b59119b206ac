import { newBatch } from '../../flow/batch.ts';
import { type BatchItem, itemOf } from '../../flow/item.ts';
import { changesBetween, type FieldChange, scopeOf, type TraceStep } from '../../flow/trace.ts';
import { isAcked, withBusybird } from '../../status/status.ts';
import { undo } from '../../status/versions.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import type { Main } from '../../timeline/main.ts';
import { allResults, keptIn, type Result } from './results.ts';

const LARGEST_BATCH = 200;
/** Statuses that arrived further apart than this are filtered apart, for the sake of filters that mind the time. */
const BATCH_SPAN = 60_000;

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

/** One batch's verdicts, and what became of the copies that are new. */
export interface Round {
  verdicts: Verdict[];
  copies: Result[];
}

/**
 * Runs a timeline's stored statuses through the sandbox's filters. What the timeline's filters did before is undone
 * first, which is what makes a second run come out the same.
 */
export async function* refilterRounds(real: StatusStorage, sandbox: Main, timeline: string): AsyncGenerator<Round> {
  let batch: Result[] = [];
  for await (const result of keptIn(real, { timelines: [timeline] })) {
    if (isSpared(result)) continue;
    const [first = result] = batch;
    if (
      batch.length === LARGEST_BATCH ||
      result.time - first.time > BATCH_SPAN ||
      result.isBackfill !== first.isBackfill
    ) {
      yield await rehearse(sandbox, timeline, batch);
      batch = [];
    }
    batch.push(result);
  }
  if (batch.length > 0) yield await rehearse(sandbox, timeline, batch);
}

/** Those that the user chose by hand, and those that a filter made up and would make again. */
function isSpared({ timeline, status, steps }: Result): boolean {
  const own = steps.filter(({ scope }) => scope === scopeOf(timeline));
  return Boolean(status.busybird?.starred) || own.some(({ action }) => action === 'restored' || action === 'added');
}

async function rehearse(sandbox: Main, timeline: string, batch: Result[]): Promise<Round> {
  const isOwn = ({ scope }: TraceStep): boolean => scope === scopeOf(timeline);
  const items = batch.map((result) =>
    itemOf(
      undo(result.status, result.steps.filter(isOwn)),
      result.steps.filter((step) => !isOwn(step)),
    ),
  );
  const pending = newBatch(items, { origin: batch[0]?.isBackfill ? 'backfill' : 'import', time: batch[0]?.time ?? 0 });
  const { items: kept, dropped } = await sandbox.timeline(timeline).rehearse(pending);
  const verdicts = batch.map((before, index) => {
    const isIts = ({ place }: BatchItem): boolean => place === items[index]?.place;
    const item = kept.find(isIts);
    return judge(before, item ?? dropped.find(isIts), item !== undefined, isOwn);
  });

  const others = sandbox.getAllTimelines().map(({ name }) => name);
  const fresh = new Map(verdicts.map(({ before, sentTo, failure }) => [originalId(before), failure ? [] : sentTo]));
  const copies = (await allResults(sandbox.storage, others)).filter((copy) => {
    const first = targetsOf(copy.steps.filter((step) => isOwn(step) && step.action === 'sent'));
    return first.some((target) => fresh.get(originalId(copy))?.includes(target));
  });
  await clear(sandbox, others);
  return { verdicts, copies };
}

function judge(
  before: Result,
  item: BatchItem | undefined,
  kept: boolean,
  isOwn: (step: TraceStep) => boolean,
): Verdict {
  const { status: made = before.status, steps = before.steps } = item ?? {};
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
    // What is moved has to arrive, even if it was copied there once before.
    sentTo: targetsOf(steps.filter(isOwn)).filter((target) => !kept || !sentBefore.includes(target)),
    failure: steps.filter(isOwn).find(({ action }) => action === 'failed'),
  };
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
