/** The id of a held status counts as taken, just as the id of a stored status does. */
import type { PendingBatch } from '../../flow/batch.ts';
import type { BatchItem } from '../../flow/item.ts';
import { markStored } from '../../flow/status-tracker.ts';
import type { Status } from '../../status/status.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { getArrival } from '../../storage/optional.ts';
import { idBeside } from '../../timeline/collisions.ts';
import { StateDraft } from './draft.ts';

/** Where an id may already be taken: among the statuses that these owners' rules hold, and in these timelines. */
export interface IdSpace {
  owners: string[];
  timelines: string[];
}

/**
 * Returns the id that a status can use, and whether the same status is already held or stored. Only a feed's entry is
 * given a new id after a collision.
 */
export async function claimId(
  draft: StateDraft,
  space: IdSpace,
  { status, steps }: Pick<BatchItem, 'status' | 'steps'>,
  sender: string | undefined,
): Promise<{ id: string; isAlready?: 'held' | 'stored' }> {
  const { id = '' } = status;
  const holder = await holderOf(draft, space, id);
  const other = holder && sender ? idBeside(holder, { status, trace: steps }, sender) : undefined;
  if (other === undefined) return { id, isAlready: holder?.state };
  return { id: other, isAlready: (await holderOf(draft, space, other))?.state };
}

/**
 * The last stage of a timeline that has held statuses on their way to it. It drops or renames each status whose id a
 * held status has.
 */
export async function withoutHeldIds(
  storage: StatusStorage,
  owners: string[],
  batch: PendingBatch,
): Promise<PendingBatch> {
  if (batch.isEdit) return batch;
  const draft = new StateDraft(storage, batch);
  const items: BatchItem[] = [];
  for (const item of batch.items) {
    if (batch.commit.slice.isUp) await batch.commit.slice.next();
    const claim =
      item.status.id == null ? undefined : await claimId(draft, { owners, timelines: [] }, item, batch.sender);
    if (claim) item.status.id = claim.id;
    if (claim?.isAlready) markStored(item.tracker, claim.id);
    else items.push(item);
  }
  return { ...batch, items };
}

async function holderOf(
  draft: StateDraft,
  { owners, timelines }: IdSpace,
  id: string,
): Promise<{ status: Status; trace?: unknown; state: 'held' | 'stored' } | undefined> {
  for (const owner of owners) {
    const held = await draft.heldWithId(owner, id);
    if (held) return { status: held.status, trace: held.steps, state: 'held' };
  }
  for (const timeline of timelines) {
    const stored = await getArrival(draft.storage, timeline, id);
    if (stored) return { ...stored, state: 'stored' };
  }
  return undefined;
}
