import { newBatch } from '../../flow/batch.ts';
import { type BatchItem, itemOf } from '../../flow/item.ts';
import { changesBetween, type FieldChange, scopeOf, type TraceStep } from '../../flow/trace.ts';
import { isAcked, withBusybird } from '../../status/status.ts';
import { undo } from '../../status/versions.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import type { Main } from '../../timeline/main.ts';
import { allResults, keptIn, type Result } from './results.ts';

const LARGEST_ROUND = 200;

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
export interface Round {
  verdicts: Verdict[];
  copies: Result[];
}

type ArrivedTogether = [Result, ...Result[]];

/**
 * Runs a timeline's stored statuses through the sandbox's filters. What the timeline's filters did before is undone
 * first, which is what makes a second run come out the same. `setTime` sets the clock that the config's conditions read.
 */
export async function* refilterRounds(
  real: StatusStorage,
  sandbox: Main,
  timeline: string,
  setTime: (time: number) => void,
): AsyncGenerator<Round> {
  const roundOf = async (results: Result[]): Promise<Round> => {
    const verdicts: Verdict[] = [];
    for (const batch of asTheyArrived(results)) {
      setTime(batch[0].time);
      verdicts.push(...(await rehearse(sandbox, timeline, batch)));
    }
    return { verdicts, copies: await takeNewCopies(sandbox, timeline, verdicts) };
  };
  const results: Result[] = [];
  for await (const result of keptIn(real, { timelines: [timeline] })) {
    if (!isSpared(result) && results.push(result) === LARGEST_ROUND) yield await roundOf(results.splice(0));
  }
  if (results.length > 0) yield await roundOf(results);
}

/** Only statuses that arrived at the same instant share a batch, so that each is filtered at the time of its own arrival. */
function asTheyArrived(results: Result[]): ArrivedTogether[] {
  const batches: ArrivedTogether[] = [];
  for (const result of results) {
    const last = batches.at(-1);
    if (last?.[0].time === result.time && last[0].isBackfill === result.isBackfill) last.push(result);
    else batches.push([result]);
  }
  return batches;
}

/** Those that the user chose by hand, and those that a filter made up and would make again. */
function isSpared({ timeline, status, steps }: Result): boolean {
  const own = steps.filter(({ scope }) => scope === scopeOf(timeline));
  return Boolean(status.busybird?.starred) || own.some(({ action }) => action === 'restored' || action === 'added');
}

async function rehearse(sandbox: Main, timeline: string, batch: ArrivedTogether): Promise<Verdict[]> {
  const isOwn = ({ scope }: TraceStep): boolean => scope === scopeOf(timeline);
  const items = batch.map((result) =>
    itemOf(
      undo(result.status, result.steps.filter(isOwn)),
      result.steps.filter((step) => !isOwn(step)),
    ),
  );
  const pending = newBatch(items, { origin: batch[0].isBackfill ? 'backfill' : 'import', time: batch[0].time });
  const { items: kept, dropped } = await sandbox.timeline(timeline).rehearse(pending);
  return batch.map((before, index) => {
    const isIts = ({ place }: BatchItem): boolean => place === items[index]?.place;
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
