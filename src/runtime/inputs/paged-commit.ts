import { setImmediate } from 'node:timers/promises';
import type { StateEntry, StatusStorage } from '../../storage/contract.ts';

const PIECE = 1000;

/**
 * Commits a long list in order, a piece at a time, since one commit of it all would hold up the process. Resolves with
 * the last piece, which is the whole of a short list, for the caller to commit.
 */
export async function commitAllButLast(storage: StatusStorage, entries: StateEntry[]): Promise<StateEntry[]> {
  let start = 0;
  for (let end = entries.length % PIECE || PIECE; end < entries.length; end += PIECE) {
    await storage.putState({ entries: entries.slice(start, end) });
    await setImmediate();
    start = end;
  }
  return entries.slice(start);
}
