import type { StoredStatus } from '../status/status.ts';
import type { State } from '../storage/state.ts';
import type { Delivery } from './contract.ts';

/**
 * How long a finished receipt is kept. It is needed only if the process crashes after sending, but before the runtime
 * has recorded the delivery.
 */
const KEEP_FINISHED = 7 * 86_400_000;

interface SavedReceipt {
  served: string[];
  statuses: string[];
}

/** Which of an output's recipients already have a message. */
export interface Receipt {
  served: string[];
  /**
   * Records recipients that have accepted the message. The record never expires, because a message that is set aside
   * can be retried at any time.
   */
  add(accepted: string[]): Promise<void>;
  /** Records that every recipient has been served. It writes nothing if nothing was added before. */
  close(accepted?: string[]): Promise<void>;
}

/**
 * Opens the record of which recipients already have a message, so that a retry goes only to the others.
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
  // A config edit can add statuses to a digest without changing its id. No recipient has those statuses yet, so the
  // saved receipt is then ignored.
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
