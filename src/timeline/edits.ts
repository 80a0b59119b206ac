import type { BatchItem } from '../flow/item.ts';
import { type EditTarget, markStored } from '../flow/status-tracker.ts';
import { scopeOf, type TraceStep } from '../flow/trace.ts';
import { formatDate } from '../status/date.ts';
import { type StoredStatus, withBusybird } from '../status/status.ts';
import type { StatusStorage } from '../storage/contract.ts';
import type { Clock } from '../system/clock.ts';
import { asListed, gistOf } from './as-listed.ts';
import { keepVersions, restoreIdOf, type Version } from './kept-versions.ts';

/** A trace keeps this many edits, the latest included. */
const EDITS_TOLD = 5;

/** Sets `corrects` on each filtered edit to the status that it corrects, if this timeline has that status. */
export function aimEdits(timeline: string, items: BatchItem[]): void {
  for (const item of items) {
    const left = item.tracker.edit?.left;
    const here = [...(left ?? [])].filter((arrival) => arrival.timeline === timeline && !arrival.heldAs);
    const target = here.find((arrival) => arrival.status.id === item.status.id) ?? here[0];
    if (!target) continue;
    left?.delete(target);
    item.corrects = target;
  }
}

/**
 * Replaces stored statuses with their edits. Each keeps its id, date, ack and star. The replaced versions are committed
 * first, so that a crash cannot lose them.
 */
export async function storeEdits(
  storage: StatusStorage,
  clock: Clock,
  timeline: string,
  items: BatchItem[],
): Promise<number> {
  const byId = new Map<string, { item: BatchItem; target: EditTarget }>();
  for (const item of items) {
    if (item.corrects) byId.set(item.corrects.status.id, { item, target: item.corrects });
  }
  const now = clock.now();
  const replaced = Array.from(byId.values(), ({ target }) => replacedVersion(target));
  await storage.putState({ entries: await keepVersions(storage, clock, replaced) });

  const count = await storage.editStatuses({
    timeline,
    ids: [...byId.keys()],
    edit(present) {
      const { item, target } = byId.get(present.id) ?? {};
      return item && target && corrected(present, (target.trace ?? []) as TraceStep[], item, now);
    },
  });
  for (const [id, { item }] of byId) markStored(item.tracker, id);
  return count;
}

/** Returns a stored status and its trace with a filtered edit applied. */
export function corrected(
  { id, created_at, busybird }: StoredStatus,
  story: readonly TraceStep[],
  edit: BatchItem,
  now: number,
): { status: StoredStatus; trace: TraceStep[] } {
  const { acked_at, starred, previous_text } = busybird ?? {};
  const marks = { acked_at, starred, previous_text, edited_at: formatDate(now) };
  return { status: withBusybird({ ...edit.status, id, created_at }, marks), trace: retold(story, edit.steps) };
}

export function replacedVersion({ timeline, status, trace = [] }: EditTarget): Version {
  return {
    timeline,
    entryId: status.id,
    status,
    restoreId: restoreIdOf(status.id, gistOf(asListed({ status, trace }))),
    earlierSteps: (trace as TraceStep[]).filter(({ action }) => action !== 'edited'),
    step: {
      scope: scopeOf(timeline),
      filter: 'edit',
      action: 'replaced',
      note: 'an edit by its feed replaced this version',
    },
  };
}

/**
 * Builds the trace of an edited status. The old filter steps are discarded, and earlier edits and restores are kept.
 */
function retold(before: readonly TraceStep[], now: readonly TraceStep[]): TraceStep[] {
  const edits = before.filter(({ action }) => action === 'edited').slice(1 - EDITS_TOLD);
  return [...edits, ...now, ...before.filter(({ action }) => action === 'restored')];
}
