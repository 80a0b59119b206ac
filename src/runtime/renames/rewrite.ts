/** Puts a new name in place of an old one, wherever the store has it. */

import { scopeOf, type TraceStep } from '../../flow/trace.ts';
import { type StoredStatus, withBusybird } from '../../status/status.ts';
import type { Arrival, StatusStorage } from '../../storage/contract.ts';
import { walkArrivals } from '../../storage/walk.ts';
import type { Clock } from '../../system/clock.ts';
import { type Drop, DropLog } from '../../timeline/drops.ts';
import { rewriteVersions } from '../../timeline/kept-versions.ts';
import type { DeliveryRecords } from '../deliveries/delivery-records.ts';
import { type Renaming, readKnown } from '../names/identities.ts';
import { rewriteHeld } from '../windows/layout.ts';

const SLICE = 500;

export interface RewriteDeps {
  storage: StatusStorage;
  clock: Clock;
  deliveryRecords: DeliveryRecords;
}

export async function renameTimeline(deps: RewriteDeps, renaming: Renaming): Promise<void> {
  const { storage, deliveryRecords } = deps;
  const { from, to } = renaming;
  // `refilter` knows a timeline's own steps by their scope.
  const retrace = (trace: unknown): TraceStep[] => rescope(trace, scopeOf(from), scopeOf(to));
  for (const deliveryRecord of await deliveryRecords.all()) await deliveryRecord.followRename(renaming);
  if (storage.moveStatuses) await storage.moveStatuses({ ...renaming, retrace });
  else await copyStatuses(deps, renaming, retrace);

  const [source, target] = [new DropLog(storage, from), new DropLog(storage, to)];
  for (let page = await source.list(SLICE); page.length > 0; page = await source.list(SLICE)) {
    const moved = (drop: Drop) => [
      ...source.removal(drop),
      ...target.entries({ ...drop, steps: retrace(drop.steps) }, drop.key),
    ];
    await storage.putState({ entries: page.flatMap(moved) });
  }
  await rewriteHeld(storage, (held) => ({ ...held, steps: retrace(held.steps) }));
  await rewriteVersions(storage, deps.clock, (record) =>
    record.timeline === from ? { ...record, timeline: to, earlierSteps: retrace(record.earlierSteps) } : undefined,
  );
}

export async function renameInput(
  { storage, clock }: RewriteDeps,
  { from, to, upTo = Infinity }: Renaming,
): Promise<void> {
  const isIts = ({ status }: { status: StoredStatus }): boolean => status.busybird?.source === from;
  const retrace = (trace: unknown): TraceStep[] => rescope(trace, `input ${from}`, `input ${to}`);
  for await (const slice of slicesOf(storage, { before: Math.min(upTo, await storage.getLastArrival()) + 1 })) {
    const own = slice.filter(isIts);
    for (const timeline of new Set(own.map((arrival) => arrival.timeline))) {
      const traces = new Map(
        own.filter((arrival) => arrival.timeline === timeline).map(({ status, trace }) => [status.id, trace]),
      );
      await storage.editStatuses({
        timeline,
        ids: [...traces.keys()],
        edit: (status) => ({
          status: withBusybird(status, { source: to }),
          trace: traces.get(status.id) && retrace(traces.get(status.id)),
        }),
      });
    }
  }
  await rewriteHeld(storage, (held) =>
    isIts(held) ? { ...held, status: withBusybird(held.status, { source: to }), steps: retrace(held.steps) } : held,
  );
  await rewriteVersions(storage, clock, (record) =>
    isIts(record)
      ? { ...record, status: withBusybird(record.status, { source: to }), earlierSteps: retrace(record.earlierSteps) }
      : undefined,
  );
  for (const { name } of await readKnown(storage, 'timeline')) {
    const log = new DropLog(storage, name);
    for (let page = await log.list(SLICE); page.length > 0; page = await log.list(SLICE, page.at(-1)?.key)) {
      const renamed = (drop: Drop): Drop => ({
        ...drop,
        status: withBusybird(drop.status, { source: to }),
        steps: retrace(drop.steps),
      });
      await storage.putState({
        entries: page.filter(isIts).flatMap((drop) => [...log.removal(drop), ...log.entries(renamed(drop), drop.key)]),
      });
    }
  }
}

/**
 * The copies are new arrivals that no output chooses, so each backlog first saves the original statuses that it has yet
 * to send.
 */
async function copyStatuses(
  { storage, deliveryRecords }: RewriteDeps,
  { from, to, upTo }: Renaming,
  retrace: (trace: unknown) => unknown,
): Promise<void> {
  for await (const slice of slicesOf(storage, { timelines: [from], before: upTo && upTo + 1 })) {
    for (const deliveryRecord of await deliveryRecords.all())
      await deliveryRecord.backlog.keepCopies(slice.map((arrival) => ({ ...arrival, timeline: to })));
    const statuses: StoredStatus[] = [];
    for (const { status } of slice) {
      const [other] = await storage.getStatuses({ timeline: to, maxId: status.id, count: 1 });
      statuses.push(other && other.text !== status.text ? { ...status, id: `${status.id}@${from}` } : status);
    }
    const traces = slice.map(({ trace }) => trace && retrace(trace));
    await storage.putStatuses({ timeline: to, mode: 'insert', origin: 'import', statuses, traces });
    await storage.deleteStatuses({ timeline: from, ids: slice.map(({ status }) => status.id) });
  }
}

async function* slicesOf(storage: StatusStorage, args: Parameters<typeof walkArrivals>[1]): AsyncGenerator<Arrival[]> {
  const slice: Arrival[] = [];
  for await (const arrival of walkArrivals(storage, args)) if (slice.push(arrival) === SLICE) yield slice.splice(0);
  yield slice;
}

function rescope(trace: unknown, from: string, to: string): TraceStep[] {
  return (Array.isArray(trace) ? (trace as TraceStep[]) : []).map((step) =>
    step.scope === from ? { ...step, scope: to } : step,
  );
}
