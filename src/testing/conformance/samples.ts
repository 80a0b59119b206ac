import { formatDate } from '../../status/date.ts';
import type { Status, StoredStatus } from '../../status/status.ts';
import type { GetArgs, StatusStorage } from '../../storage/contract.ts';

/** Checks by name. Each gets an empty storage. */
export type Checks = Record<string, (storage: StatusStorage) => Promise<void>>;

/** The timeline that checks use unless they name another. */
export const timeline = 'home';

/** Returns a date this many seconds into 2001, and so earlier than any time that a storage records itself. */
export function at(second: number): string {
  return formatDate(Date.UTC(2001, 0, 1) + second * 1000);
}

export function status(id: string, second = 0, busybird?: Status['busybird']): StoredStatus {
  return { id, created_at: at(second), ...(busybird && { busybird }) };
}

/** Unacked statuses with the ids 1 to `length`, each newer than the last. */
export function series(length: number): StoredStatus[] {
  return Array.from({ length }, (_, index) => status(`${index + 1}`, index));
}

export function insert(storage: StatusStorage, statuses: Status[], name = timeline): Promise<number> {
  return storage.putStatuses({ timeline: name, mode: 'insert', statuses });
}

export async function idsIn(storage: StatusStorage, args: GetArgs = {}, name = timeline): Promise<string[]> {
  return (await storage.getStatuses({ timeline: name, ...args })).map(({ id }) => id);
}

/** Lets a check pass what the types forbid. */
export function illegal(value: unknown): never {
  return value as never;
}
