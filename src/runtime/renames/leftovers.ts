import { BadInputError } from '../../status/errors.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import type { Clock } from '../../system/clock.ts';
import { unknown } from '../../text/unknown.ts';
import { DropLog } from '../../timeline/drops.ts';
import { deleteOnRecord } from '../../timeline/records.ts';
import type { DeliveryRecords } from '../deliveries/delivery-records.ts';
import type { Names } from '../names/names.ts';

interface ForgetDeps {
  storage: StatusStorage;
  clock: Clock;
  deliveryRecords: DeliveryRecords;
}

/** Statuses that the store holds for a timeline or an output that the config lacks. */
export interface Leftover {
  kind: 'timeline' | 'output';
  name: string;
  count: number;
}

export async function leftoversIn(
  storage: StatusStorage,
  deliveryRecords: DeliveryRecords,
  names: Names,
): Promise<Leftover[]> {
  const sizes = await storage.getTimelineSizes();
  const leftovers: Leftover[] = [];
  for (const { name, isGone } of names.timeline.known) {
    if (isGone) leftovers.push({ kind: 'timeline', name, count: sizes.get(name) ?? 0 });
  }
  for (const { name, id, isGone } of names.output.known) {
    if (!isGone || names.output.inDoubt.has(id)) continue;
    const { waiting, setAside } = await deliveryRecords.of(id).backlog.size();
    leftovers.push({ kind: 'output', name, count: waiting + setAside });
  }
  return leftovers.filter(({ count }) => count > 0);
}

/** One line that says what is left, and what can be done about it. */
export function describeLeftover({ kind, name, count }: Leftover): string {
  const what = `${kind === 'output' ? 'is owed' : 'holds'} ${count} ${count === 1 ? 'status' : 'statuses'}`;
  const quoted = JSON.stringify(name);
  const reclaim = `put it back, or write "was: ${name}" on the ${kind} that takes its place`;
  return `${kind} ${quoted} is not in the config, but ${what}; to reclaim them, ${reclaim}; to delete them: busybird forget ${kind} ${quoted}`;
}

/** Deletes what is left of a timeline or an output. Resolves with how many statuses that was. */
export async function forget(
  { storage, deliveryRecords, clock }: ForgetDeps,
  names: Names,
  kind: Leftover['kind'],
  name: string,
): Promise<number> {
  const { known, inDoubt } = names[kind];
  const entry = known.find((one) => one.name === name);
  if (!entry)
    throw new BadInputError(
      unknown(
        kind,
        name,
        known.flatMap((one) => (one.isGone ? one.name : [])),
      ),
    );
  if (inDoubt.has(entry.id))
    throw new BadInputError(`${kind} "${name}" may be in the config under a new name; set the outputs' secrets first`);
  if (!entry.isGone) throw new BadInputError(`${kind} "${name}" is in the config; take it out of there first`);
  if (kind === 'output') return deliveryRecords.of(entry.id).discard(clock.now());

  const drops = new DropLog(storage, name);
  for (let page = await drops.list(500); page.length > 0; page = await drops.list(500)) {
    await storage.putState({ entries: page.flatMap((drop) => drops.removal(drop)) });
  }
  return deleteOnRecord(storage, { timeline: name, ids: null }, 'it was deleted with its timeline', clock.now());
}
