import type { Parcel } from '../flow/parcel.ts';
import type { Status } from '../status/status.ts';
import type { StatusStorage } from '../storage/contract.ts';
import { digest } from '../system/digest.ts';

/**
 * Finds the statuses of a batch that were not inserted because another source had used their id for something else,
 * and returns them under ids of their own. The new id is always the same, so a repeat of the batch adds nothing.
 */
export async function renameCollisions(
  storage: StatusStorage,
  timeline: string,
  parcels: Parcel[],
  sender: string,
): Promise<Parcel[]> {
  const renamed: Parcel[] = [];
  for (const parcel of parcels) {
    const { status } = parcel;
    const [stored] = await storage.getStatuses({ timeline, maxId: status.id, count: 1 });
    if (stored && !isSameThing(stored, status)) {
      renamed.push({ ...parcel, status: { ...status, id: `${status.id}@${digest(sender)}` } });
    }
  }
  return renamed;
}

/** A source may have edited a title since it first sent a status. Two sources have to agree in both. */
function isSameThing(a: Status, b: Status): boolean {
  const [linkA, linkB] = [a, b].map((status) => status.busybird?.status_permalink);
  const sameText = JSON.stringify(a.text) === JSON.stringify(b.text);
  const sameSource = a.busybird?.source === b.busybird?.source;
  return linkA === linkB && (sameText || (sameSource && linkA !== undefined));
}
