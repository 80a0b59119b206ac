import { newBatch } from '../flow/batch.ts';
import { type BatchItem, itemOf } from '../flow/item.ts';
import { scopeOf, type TraceStep } from '../flow/trace.ts';
import { isStarred, permalinkOf, withBusybird } from '../status/status.ts';
import type { StatusStorage } from '../storage/contract.ts';
import type { Clock } from '../system/clock.ts';
import { recordsNamed } from './records.ts';

/** Resolves with how many statuses that changes. */
export function setStars(storage: StatusStorage, timeline: string, ids: string[], starred: boolean): Promise<number> {
  return storage.editStatuses({
    timeline,
    ids,
    edit: (status) =>
      isStarred(status) === starred ? undefined : { status: withBusybird(status, { starred: starred || undefined }) },
  });
}

/**
 * Builds the batch that `copy_starred_to` sends for statuses that are about to be starred. It leaves out any that the
 * target timeline has, or once had.
 */
export async function starredCopies(
  storage: StatusStorage,
  clock: Clock,
  from: string,
  to: string,
  ids: string[],
): Promise<ReturnType<typeof newBatch>> {
  const step: TraceStep = { scope: scopeOf(from), filter: 'star', action: 'sent', to: [to] };
  const items: BatchItem[] = [];
  for (const id of new Set(ids)) {
    const [status] = await storage.getStatuses({ timeline: from, maxId: id, count: 1 });
    if (!status || isStarred(status)) continue;
    const records = (await recordsNamed(storage, clock, id, Infinity)).filter(({ restoreId }) => !restoreId);
    const [there] = await storage.getStatuses({ timeline: to, maxId: id, count: 1 });
    // A copy of an entry may have been edited or filtered since, so it is known by its feed and its link.
    const isThere = there && permalinkOf(status) !== undefined && permalinkOf(there) === permalinkOf(status);
    const wasThere = [...(isThere ? [{ timeline: to, status: there }] : []), ...records].some(
      ({ timeline, status: old }) => timeline === to && old.id === id && old.busybird?.feed === status.busybird?.feed,
    );
    if (!wasThere) items.push(itemOf(withBusybird(status, { acked_at: undefined }), [step]));
  }
  return newBatch(items, { origin: 'live', time: clock.now(), sender: 'star' });
}
