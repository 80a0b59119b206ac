import type { BatchItem } from '../flow/item.ts';
import { stringifyJson } from '../status/json.ts';
import { feedIdOf, type Status } from '../status/status.ts';
import type { StatusStorage } from '../storage/contract.ts';
import { getArrival } from '../storage/optional.ts';
import { digest } from '../system/digest.ts';
import { asListed, gistOf } from './as-listed.ts';

/**
 * Finds the statuses of a batch that were not inserted because something else had their id, gives them ids of their
 * own, and returns them. The new id is always the same, so a repeat of the batch adds nothing.
 */
export async function renameCollisions(
  storage: StatusStorage,
  timeline: string,
  items: BatchItem[],
  sender: string,
): Promise<BatchItem[]> {
  const renamed: BatchItem[] = [];
  for (const item of items) {
    const { status, steps } = item;
    const stored = await getArrival(storage, timeline, status.id ?? '');
    const listed = asListed({ status, trace: steps });
    if (!stored || isSameEntry(asListed(stored), listed)) continue;
    status.id = `${status.id}@${digest(stringifyJson([sender, listed.id, gistOf(listed)]))}`;
    renamed.push(item);
  }
  return renamed;
}

/** A status without a feed was posted or imported, and may be any feed's entry. */
function isSameEntry(stored: Status, listed: Status): boolean {
  const isOwn = (feedIdOf(stored) ?? feedIdOf(listed)) === feedIdOf(listed);
  return isOwn && stored.id === listed.id && stringifyJson(gistOf(stored)) === stringifyJson(gistOf(listed));
}
