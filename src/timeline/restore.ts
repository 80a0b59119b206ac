import { scopeOf, type TraceStep } from '../flow/trace.ts';
import { stringifyJson } from '../status/json.ts';
import { feedIdOf, withBusybird } from '../status/status.ts';
import type { Origin, StateEntry, StatusStorage } from '../storage/contract.ts';
import type { Clock } from '../system/clock.ts';
import { digest } from '../system/digest.ts';
import { gistOf } from './as-listed.ts';
import type { Drop, DropLog } from './drops.ts';
import { versionsWithId } from './kept-versions.ts';
import { recordRemoval } from './records.ts';

const SLICE = 500;

/**
 * Stores dropped statuses, oldest first, and then removes their drops. A status whose id is taken by another gets a
 * suffix. The suffix is deterministic, so restoring again after a crash adds nothing. `stateFor` returns state to
 * commit with them.
 */
export async function restoreDrops(
  storage: StatusStorage,
  log: DropLog,
  drops: Drop[],
  origin: Origin,
  stateFor: (drops: Drop[]) => Promise<StateEntry[]>,
): Promise<void> {
  const { timeline } = log;
  const restored = restoredStep(timeline);
  const oldestFirst = drops.toSorted((a, b) => (a.key < b.key ? -1 : 1));
  for (let at = 0; at < drops.length; at += SLICE) {
    const slice = oldestFirst.slice(at, at + SLICE);
    const state = await stateFor(slice);
    for (let left = slice; left.length > 0; left = await renameDisplaced(storage, left)) {
      const [statuses, traces] = [left.map(({ status }) => status), left.map(({ steps }) => [...steps, restored])];
      if ((await storage.putStatuses({ timeline, mode: 'insert', statuses, traces, origin, state })) === left.length)
        break;
    }
    await storage.putState({ entries: slice.flatMap((drop) => log.removal(drop)) });
  }
}

async function renameDisplaced(storage: StatusStorage, drops: Drop[]): Promise<Drop[]> {
  const renamed: Drop[] = [];
  for (const drop of drops) {
    const { timeline, status } = drop;
    const [stored] = await storage.getStatuses({ timeline, maxId: status.id, count: 1 });
    const [gist, taken] = [status, stored].map((one) => one && stringifyJson([feedIdOf(one), gistOf(one)]));
    if (!gist || !taken || gist === taken) continue;
    renamed.push({ ...drop, status: { ...status, id: `${status.id}@${digest(gist)}` } });
  }
  return renamed;
}

/** Makes statuses of the kept versions in a timeline that have these `restoreId`s. Resolves with the ids that it found. */
export async function restoreVersions(
  storage: StatusStorage,
  clock: Clock,
  timeline: string,
  ids: string[],
): Promise<string[]> {
  const found: string[] = [];
  for (const id of ids) {
    const records = (await versionsWithId(storage, clock, id)).filter((record) => record.timeline === timeline);
    const [record] = records;
    if (!record) continue;
    const { status, earlierSteps = [], step } = record;
    await storage.putStatuses({
      timeline,
      mode: 'insert',
      statuses: withBusybird({ ...status, id }, { acked_at: undefined, starred: undefined, edited_at: undefined }),
      traces: [[...earlierSteps, step, restoredStep(timeline)]],
      state: records.flatMap(recordRemoval),
    });
    found.push(id);
  }
  return found;
}

function restoredStep(timeline: string): TraceStep {
  return { scope: scopeOf(timeline), filter: 'restore', action: 'restored' };
}
