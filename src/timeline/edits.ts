import type { BatchItem } from '../flow/item.ts';
import { type EditTarget, markStored } from '../flow/place.ts';
import { scopeOf, type TraceStep } from '../flow/trace.ts';
import { formatDate } from '../status/date.ts';
import { type StoredStatus, withBusybird } from '../status/status.ts';
import type { StatusStorage } from '../storage/contract.ts';
import type { Clock } from '../system/clock.ts';
import { asListed, gistOf } from './as-listed.ts';
import { keepVersions, restoreIdOf, type Version } from './kept-versions.ts';

/** A story tells of this many edits, the latest included. */
const EDITS_TOLD = 5;

/** Gives each edit that has been through a timeline's filters the stored status that it corrects, if the timeline holds one. */
export function aimEdits(timeline: string, items: BatchItem[]): void {
  for (const item of items) {
    const left = item.place.edit?.left;
    const here = [...(left ?? [])].filter((arrival) => arrival.timeline === timeline && !arrival.heldAs);
    const target = here.find((arrival) => arrival.status.id === item.status.id) ?? here[0];
    if (!target) continue;
    left?.delete(target);
    item.corrects = target;
  }
}

/**
 * Puts edits in place of the statuses that they were aimed at. Each keeps its id, its date, its ack and its star. The
 * versions that they replace are committed first, so that no crash can lose one.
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
  for (const [id, { item }] of byId) markStored(item.place, id);
  return count;
}

/** What a status and its story become by an edit that has been through the filters. */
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

/** What filters did to the earlier version no longer holds. What the feed and the user did still does. */
function retold(before: readonly TraceStep[], now: readonly TraceStep[]): TraceStep[] {
  const edits = before.filter(({ action }) => action === 'edited').slice(1 - EDITS_TOLD);
  return [...edits, ...now, ...before.filter(({ action }) => action === 'restored')];
}
