import type { StoredStatus } from '../status/status.ts';
import type { State } from '../storage/state.ts';
import type { Delivery } from './contract.ts';

/** A finished receipt is of use only after a crash between the sending and the runtime's own record of it. */
const KEEP_FINISHED = 7 * 86_400_000;

interface SavedReceipt {
  served: string[];
  statuses: string[];
}

/** Which of an output's recipients already have a message. */
export interface Receipt {
  served: string[];
  /**
   * Records recipients that have accepted the message. The record does not expire, as a set-aside message does not
   * either.
   */
  add(accepted: string[]): Promise<void>;
  /** Records that every recipient has been served. It writes nothing if nothing was added before. */
  close(accepted?: string[]): Promise<void>;
}

/**
 * For an output with several recipients, so that a retry goes only to those that lack the message.
 *
 * @example
 * const receipt = await openReceipt(state, statuses, delivery);
 * for (const to of all.filter((one) => !receipt.served.includes(one))) await send(to).then(() => receipt.add([to]));
 * await receipt.close();
 */
export async function openReceipt(state: State, batch: StoredStatus[], { id, timelines }: Delivery): Promise<Receipt> {
  const key = `receipt/${id}`;
  const statuses = batch.map((status, index) => JSON.stringify([timelines[index], status.id]));
  const saved = await state.get<SavedReceipt>(key);
  // An edit of the config can add statuses to a digest under the same id, and nobody has those yet.
  const sent = new Set(saved?.statuses);
  const served = saved && statuses.every((status) => sent.has(status)) ? saved.served : [];
  let isStored = saved !== undefined;
  const save = (accepted: string[], ttl?: number): Promise<void> => {
    isStored = true;
    served.push(...accepted);
    return state.set(key, { served, statuses } satisfies SavedReceipt, { ttl });
  };
  return {
    served,
    add: (accepted) => save(accepted),
    close: async (accepted = []) => (isStored ? save(accepted, KEEP_FINISHED) : undefined),
  };
}
