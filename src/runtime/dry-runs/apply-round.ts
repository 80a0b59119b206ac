import { isDeepStrictEqual } from 'node:util';
import { copyJson } from '../../status/copy.ts';
import { stringifyJson } from '../../status/json.ts';
import { isStarred, type StoredStatus, withBusybird } from '../../status/status.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { getArrival } from '../../storage/optional.ts';
import { DropLog } from '../../timeline/drops.ts';
import { deleteOnRecord } from '../../timeline/records.ts';
import type { Result } from './results.ts';
import { originalId, type Verdict, type VerdictRound } from './rounds.ts';

type Undo = () => Promise<unknown>;

/**
 * Carries out a round of `refilter`. Resolves with the stale verdicts, which it leaves undone: those on statuses that
 * have changed since they were read.
 *
 * Copies and drop records are stored before anything is deleted, so a crash in between loses nothing. A status may
 * change in between too, so the last write checks it again, and what was stored for a stale verdict is taken back.
 */
export async function applyRound(
  real: StatusStorage,
  log: DropLog,
  { verdicts, copies }: VerdictRound,
  now: number,
): Promise<Set<Verdict>> {
  const { timeline } = log;
  const due = verdicts.filter(callsForWriting);
  const current = new Map<string, Verdict>();
  for (const verdict of due) if (await isCurrent(real, verdict)) current.set(verdict.before.status.id, verdict);

  const undos = new Map<Verdict, Undo[]>();
  await Promise.all(
    Array.from(current.values(), async (verdict) => {
      const own = copies.filter((copy) => originalId(copy) === originalId(verdict.before));
      const stored = own.map((copy) =>
        copy.kept ? storeCopy(real, copy) : storeDrop(real, new DropLog(real, copy.timeline), copy, now),
      );
      if (!verdict.after.kept) stored.push(storeDrop(real, log, verdict.after, now));
      undos.set(verdict, await Promise.all(stored));
    }),
  );

  const stale = new Set(due);
  const confirm = (present: StoredStatus): Verdict | undefined => {
    const verdict = current.get(present.id);
    if (!verdict || !holdsFor(verdict, present)) return undefined;
    stale.delete(verdict);
    return verdict;
  };
  const idsOf = (kept: boolean): string[] => [...current].flatMap(([id, { after }]) => (after.kept === kept ? id : []));
  await real.editStatuses({
    timeline,
    ids: idsOf(true),
    edit(present) {
      const verdict = confirm(present);
      return verdict && { status: withMarksOf(present, verdict), trace: verdict.after.steps };
    },
  });
  const where = (present: StoredStatus): boolean => confirm(present) !== undefined;
  await deleteOnRecord(real, { timeline, ids: idsOf(false), where }, undefined, now);

  for (const undo of [...stale].flatMap((verdict) => undos.get(verdict) ?? [])) await undo();
  await log.trimIfDue(now);
  return stale;
}

function callsForWriting({ before, after, changes, failure }: Verdict): boolean {
  return !failure && (!after.kept || changes.length > 0 || stringifyJson(before.steps) !== stringifyJson(after.steps));
}

/** An edit of a field that a filter overwrites shows only in the trace. */
async function isCurrent(real: StatusStorage, verdict: Verdict): Promise<boolean> {
  const { timeline, status, steps } = verdict.before;
  const present = await getArrival(real, timeline, status.id);
  return present !== undefined && holdsFor(verdict, present.status) && isDeepStrictEqual(present.trace ?? [], steps);
}

/**
 * True if the verdict still applies to the stored status. Acks and stars do not count as changes, but a starred status
 * is never removed from its timeline.
 */
function holdsFor({ before, after }: Verdict, present: StoredStatus): boolean {
  const unmarked = (status: StoredStatus): StoredStatus =>
    copyJson(withBusybird(status, { acked_at: undefined, starred: undefined }));
  return (after.kept || !isStarred(present)) && isDeepStrictEqual(unmarked(before.status), unmarked(present));
}

/** An ack, an unack or a star that was made while the filters ran stays. */
function withMarksOf(present: StoredStatus, { before, after }: Verdict): StoredStatus {
  const { acked_at, starred } = present.busybird ?? {};
  const acked = acked_at === before.status.busybird?.acked_at ? after.status : withBusybird(after.status, { acked_at });
  return starred ? withBusybird(acked, { starred }) : acked;
}

async function storeCopy(real: StatusStorage, { timeline, status, steps }: Result): Promise<Undo> {
  const count = await real.putStatuses({
    timeline,
    mode: 'insert',
    statuses: status,
    traces: [steps],
    origin: 'import',
  });
  return () => real.deleteStatuses({ timeline, ids: count > 0 ? [status.id] : [] });
}

async function storeDrop(real: StatusStorage, log: DropLog, { status, steps }: Result, now: number): Promise<Undo> {
  const entries = log.entries({ status, steps, droppedAt: now });
  await real.putState({ entries });
  return () => real.putState({ entries: entries.map(({ key }) => ({ key, value: undefined })) });
}
