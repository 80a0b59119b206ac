import { scopeOf, type TraceStep } from '../flow/trace.ts';
import type { StoredStatus } from '../status/status.ts';
import { undo } from '../status/versions.ts';
import type { Arrival, DeleteArgs, In, StateEntry, StatusStorage } from '../storage/contract.ts';
import { hasExpired, type Kept, statePages, statePrefix } from '../storage/state.ts';
import type { Clock } from '../system/clock.ts';
import { timeOrderedUuid } from '../system/uuid.ts';
import { truncate } from '../text/truncate.ts';
import { entriesNamed, nameKeys } from './named.ts';

export const RECORDS_KEPT_FOR = 90 * 86_400_000;
const RECORDS = `${statePrefix('why')}record/`;
/**
 * The key prefix of deletion records. Their keys sort by the time of writing, so that outputs can read them as a log.
 */
export const DELETIONS = `${RECORDS}deleted/`;
/** The prefix of an index that maps a digest of each id, guid and link of a record's status to the record's key. */
const NAMES = `${statePrefix('why')}name/`;
const LONGEST_TEXT = 300;

/** What `why` knows of a status that is neither stored nor dropped. */
export interface WhyRecord {
  timeline: string;
  /** The whole status if there is a `restoreId`, and otherwise only the fields that identify it. */
  status: StoredStatus;
  /** The id that it gets if it is restored. */
  restoreId?: string;
  /** What filters had done to it before the decision. */
  earlierSteps?: readonly TraceStep[];
  /** What was decided, and why. It is unset if a drop records the decision. */
  step?: TraceStep;
  /** Milliseconds since 1970. */
  time: number;
  /** For a deleted status, how it had arrived. */
  arrival?: Pick<Arrival, 'number' | 'origin' | 'arrivedAt' | 'arrivedAcked'>;
}

/** A record, with the key that it has among all records. */
export type FiledRecord = WhyRecord & { key: string };

/** Returns the state entries that store a record and index it by the id, guid and link of its status. */
export function recordEntries({ key, ...record }: FiledRecord): StateEntry[] {
  const expires = record.time + RECORDS_KEPT_FOR;
  const { status, earlierSteps = [], restoreId: id } = record;
  const names = nameKeys(NAMES, [status, undo(status, earlierSteps), { id }], key);
  return [
    { key: RECORDS + key, value: { value: record, expires } satisfies Kept },
    ...names.map((name) => ({ key: name, value: { value: 1, expires } })),
  ];
}

export function recordRemoval(record: FiledRecord): StateEntry[] {
  return recordEntries(record).map(({ key }) => ({ key, value: undefined }));
}

export async function readRecord(storage: StatusStorage, clock: Clock, key: string): Promise<FiledRecord | undefined> {
  const kept = (await storage.getState({ key: RECORDS + key })) as Kept | undefined;
  return kept && !hasExpired(kept, clock) ? { ...(kept.value as WhyRecord), key } : undefined;
}

/**
 * Deletes statuses, each with a record of the `cause`. Leave `cause` undefined if a drop already records the reason.
 */
export async function deleteOnRecord(
  storage: StatusStorage,
  args: In<DeleteArgs>,
  cause: string | undefined,
  time: number,
): Promise<number> {
  const { timeline, where } = args;
  const step: TraceStep | undefined =
    cause === undefined ? undefined : { scope: scopeOf(timeline), filter: 'delete', action: 'deleted', note: cause };
  const recordOf = (status: StoredStatus, arrival?: WhyRecord['arrival']): StateEntry[] =>
    recordEntries({ key: `deleted/${timeOrderedUuid()}`, timeline, status: outlineOf(status), step, time, arrival });
  const unrecorded = new Map<string, StoredStatus>();
  const count = await storage.deleteStatuses({
    ...args,
    where(status) {
      if (where && !where(status)) return false;
      unrecorded.set(status.id, outlineOf(status));
      return true;
    },
    record({ status, number, origin, arrivedAt, arrivedAcked }) {
      unrecorded.delete(status.id);
      return recordOf(status, { number, origin, arrivedAt, arrivedAcked });
    },
  });
  await storage.putState({ entries: [...unrecorded.values()].flatMap((status) => recordOf(status)) });
  return count;
}

/** The records whose keys start with `prefix`. Within each kind, the latest come first. */
export async function* allRecords(storage: StatusStorage, clock: Clock, prefix = ''): AsyncGenerator<FiledRecord> {
  for await (const page of statePages(storage, { prefix: RECORDS + prefix, reverse: true })) {
    for (const { key, value } of page) {
      if (!hasExpired(value as Kept, clock))
        yield { ...((value as Kept).value as WhyRecord), key: key.slice(RECORDS.length) };
    }
  }
}

/** The latest records of statuses that have this id, guid, link or `restoreId`. */
export async function recordsNamed(
  storage: StatusStorage,
  clock: Clock,
  name: string,
  count: number,
): Promise<FiledRecord[]> {
  const keys = await entriesNamed(storage, NAMES, name, count);
  const records = await Promise.all(keys.map((key) => readRecord(storage, clock, key)));
  return records.filter((record) => record !== undefined);
}

function outlineOf({ id, text, created_at, busybird }: StoredStatus): StoredStatus {
  const { status_permalink, source, feed } = busybird ?? {};
  const title = typeof text === 'string' ? truncate(text, LONGEST_TEXT) : undefined;
  return { id, text: title, created_at, busybird: { status_permalink, source, feed } };
}
