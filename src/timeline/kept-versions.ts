/**
 * Keeps the versions that edits have replaced, and the repeats and edits that were left out, so that they can be
 * restored.
 */
import type { TraceStep } from '../flow/trace.ts';
import { stringifyJson } from '../status/json.ts';
import { feedIdOf } from '../status/status.ts';
import type { StateEntry, StatusStorage } from '../storage/contract.ts';
import { StateSpace } from '../storage/state.ts';
import type { Clock } from '../system/clock.ts';
import { digest } from '../system/digest.ts';
import { TimeSlice } from '../system/time-slice.ts';
import { timeOrderedUuid } from '../system/uuid.ts';
import {
  allRecords,
  type FiledRecord,
  RECORDS_KEPT_FOR,
  readRecord,
  recordEntries,
  recordRemoval,
  recordsNamed,
  type WhyRecord,
} from './records.ts';

const VERSIONS = 'version/';
/** Of one entry, the first version is kept, and this many of the latest. */
const LATEST_KEPT = 50;

export interface Version extends Pick<WhyRecord, 'timeline' | 'status' | 'earlierSteps'> {
  /** The id of the status that this is a version or a repeat of. */
  entryId: string;
  restoreId: string;
  step: TraceStep;
}

/** The versions of one entry in one timeline, oldest first. */
type History = { restoreId: string; key: string }[];

/**
 * Returns the id under which a version is restored. It is deterministic, so a version that recurs is kept and restored
 * once.
 */
export function restoreIdOf(entryId: string, version: unknown): string {
  return `${entryId}~${digest(stringifyJson(version)).slice(0, 10)}`;
}

/** Returns the state entries that keep these versions and remove those past the limit. */
export async function keepVersions(storage: StatusStorage, clock: Clock, versions: Version[]): Promise<StateEntry[]> {
  if (versions.length === 0) return [];
  const space = new StateSpace(storage, clock, 'why histories');
  const histories = new Map<string, History>();
  const entries: StateEntry[] = [];
  const slice = new TimeSlice();
  for (const { entryId, ...version } of versions) {
    if (slice.isUp) await slice.next();
    const { timeline, status, restoreId } = version;
    const subject = digest(stringifyJson([timeline, feedIdOf(status), entryId]));
    const history = histories.get(subject) ?? (await space.get<History>(subject)) ?? [];
    const added = { restoreId, key: VERSIONS + timeOrderedUuid() };
    const [first = added, ...later] = history;
    const others = later.filter((kept) => kept.restoreId !== restoreId);
    const next =
      first.restoreId === restoreId ? [added, ...others] : [first, ...[...others, added].slice(-LATEST_KEPT)];
    for (const { key } of history.filter((kept) => !next.includes(kept))) {
      const obsolete = await readRecord(storage, clock, key);
      if (obsolete) entries.push(...recordRemoval(obsolete));
    }
    histories.set(subject, next);
    entries.push(...recordEntries({ ...version, key: added.key, time: clock.now() }));
    entries.push(space.entry(subject, next, RECORDS_KEPT_FOR));
  }
  return entries;
}

/** Finds the kept versions with this `restoreId`, one for each timeline that has it. */
export async function versionsWithId(storage: StatusStorage, clock: Clock, id: string): Promise<FiledRecord[]> {
  return (await recordsNamed(storage, clock, id, Infinity)).filter(({ restoreId }) => restoreId === id);
}

/** Rewrites each version for which `change` returns a record. The ids and links of the statuses must stay the same. */
export async function rewriteVersions(
  storage: StatusStorage,
  clock: Clock,
  change: (record: FiledRecord) => FiledRecord | undefined,
): Promise<void> {
  const entries: StateEntry[] = [];
  for await (const record of allRecords(storage, clock, VERSIONS)) {
    const changed = change(record);
    if (changed && entries.push(...recordEntries(changed)) >= 1000)
      await storage.putState({ entries: entries.splice(0) });
  }
  await storage.putState({ entries });
}
