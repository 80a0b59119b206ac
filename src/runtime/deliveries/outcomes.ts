import type { StateEntry } from '../../storage/contract.ts';
import { type Kept, statePrefix } from '../../storage/state.ts';
import { numbered, type OutputStore } from './output-store.ts';

/** What became of a status that an output chose. It is kept for as long as the status, or the record of its deletion. */
export interface DeliveryOutcome {
  state: 'sent' | 'skipped' | 'set_aside';
  at: number;
  reason?: string;
}

export function outcomeEntry(store: OutputStore, arrival: number, outcome: DeliveryOutcome | undefined): StateEntry {
  return store.entry(numbered('outcome', arrival), outcome);
}

export async function readOutcome(store: OutputStore, arrival: number): Promise<DeliveryOutcome | undefined> {
  const outcome = await store.get<DeliveryOutcome>(numbered('outcome', arrival));
  return (
    outcome ??
    (((await store.storage.getState({ key: expiringKey(store, arrival) })) as Kept | undefined)?.value as
      | DeliveryOutcome
      | undefined)
  );
}

/** Returns the entries that move a deleted status's outcome, or the `given` outcome, to a key that expires. */
export async function outliveStatus(
  store: OutputStore,
  arrival: number,
  expires: number,
  given?: DeliveryOutcome,
): Promise<StateEntry[]> {
  const value = given ?? (await store.get<DeliveryOutcome>(numbered('outcome', arrival)));
  return value
    ? [outcomeEntry(store, arrival, undefined), { key: expiringKey(store, arrival), value: { value, expires } }]
    : [];
}

function expiringKey({ id }: OutputStore, arrival: number): string {
  return statePrefix('delivery') + numbered(id, arrival);
}
