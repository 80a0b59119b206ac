import type { BatchItem } from '../flow/item.ts';
import { stringifyJson } from '../status/json.ts';
import { feedIdOf, type Status } from '../status/status.ts';
import type { StatusStorage } from '../storage/contract.ts';
import { getArrival } from '../storage/optional.ts';
import { digest } from '../system/digest.ts';
import { asListed, gistOf } from './as-listed.ts';

type Traced = Parameters<typeof asListed>[0];

/**
 * Finds the statuses of a batch whose ids already belong to other entries in the timeline, gives them new ids, and
 * returns them. The new ids are deterministic, so repeating the batch adds nothing.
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
    const id = stored && idBeside(stored, { status, trace: steps }, sender);
    if (id === undefined) continue;
    status.id = id;
    renamed.push(item);
  }
  return renamed;
}

/** Returns a new id for `comer`, whose id is taken by `holder`. Returns undefined if both are the same entry. */
export function idBeside(holder: Traced, comer: Traced, sender: string): string | undefined {
  const listed = asListed(comer);
  if (isSameEntry(asListed(holder), listed)) return undefined;
  return `${comer.status.id}@${digest(stringifyJson([feedIdOf(listed) ?? sender, listed.id, gistOf(listed)]))}`;
}

/** A status without a feed was posted or imported, and may be any feed's entry. */
function isSameEntry(stored: Status, listed: Status): boolean {
  const isOwn = (feedIdOf(stored) ?? feedIdOf(listed)) === feedIdOf(listed);
  return isOwn && stored.id === listed.id && stringifyJson(gistOf(stored)) === stringifyJson(gistOf(listed));
}
