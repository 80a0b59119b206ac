import { messageOf } from '../../status/errors.ts';
import { isAcked } from '../../status/status.ts';
import { checkIndex } from '../index/check.ts';
import { timelineNames } from './arrival-log.ts';
import { type Counter, countedOf, countersOf } from './counters.ts';
import { decodeNumber, PAST_ALL_KEYS, TIMELINE_KEY_SIZE } from './keys.ts';
import { orderKey, positionOf } from './order-index.ts';
import { arrivedAtOf, isAckedRecord, readRecord, timelineOf, traceOf } from './record.ts';
import { isStateRow, nameOfState } from './state.ts';
import type { Table, Tables } from './tables.ts';
import { lastArrival } from './timeline-edit.ts';
import { TimelineView } from './timeline-view.ts';

const MOST_FAULTS = 100;

/** Checks the indexes and counters against the records. It never yields, so all that it reads is of one instant. */
export function verifyTables(tables: Tables): string[] {
  const faults = [...checkStatuses(tables), ...checkState(tables.state)];
  // The index of queries is made from the records, so it is judged only by sound ones.
  return faults.length > 0 ? faults : checkIndex(tables);
}

function checkState(state: Table): string[] {
  const faults: string[] = [];
  for (const { key, value } of everything(state)) {
    if (isStateRow(key, value)) continue;
    if (faults.push(`the state ${JSON.stringify(nameOfState(key))} cannot be read`) === MOST_FAULTS) break;
  }
  return faults;
}

function checkStatuses(tables: Tables): string[] {
  const views = new Map(Array.from(timelineNames(tables), ([key, name]) => [key, new TimelineView(tables, name)]));
  const faults: string[] = [];
  /** What each counter should be, by its key. */
  const tally = new Map<string, number>();
  const last = lastArrival(tables);
  let records = 0;

  const check = (arrival: number, record: Buffer): void => {
    const view = views.get(timelineOf(record));
    if (!view) throw new Error('its timeline has no name');
    const acked = isAckedRecord(record);
    const { status, trace } = readRecord(record) ?? {};
    if (!status) throw new Error('it cannot be read');
    const hasBadTrace = trace === undefined && traceOf(record) !== '';
    const counters: Counter[] = ['size', ...countersOf(countedOf(status), arrivedAtOf(record))];
    for (const key of counters.map((counter) => view.counterKey(counter).toString('hex'))) {
      tally.set(key, (tally.get(key) ?? 0) + 1);
    }
    if (hasBadTrace) throw new Error('its trace cannot be read');
    if (arrival > last) throw new Error('its number was never given out');
    if (acked !== isAcked(status)) throw new Error('its ack flag is wrong');
    if (view.find(status.id) !== arrival) throw new Error('the index of ids lacks it');
    const place = orderKey(positionOf(view.key, status), arrival);
    if (decodeNumber(tables.order.get(place)) !== arrival) throw new Error('the order index lacks it');
  };
  for (const { key, value } of everything(tables.records)) {
    const arrival = decodeNumber(key);
    records += 1;
    try {
      check(arrival, value);
    } catch (error) {
      if (faults.length < MOST_FAULTS) faults.push(`arrival ${arrival}: ${messageOf(error)}`);
    }
  }

  for (const name of ['ids', 'order'] as const) {
    let entries = 0;
    for (const _ of everything(tables[name])) entries += 1;
    if (entries !== records) faults.push(`the index "${name}" has ${entries} entries for ${records} statuses`);
  }
  const stored = new Map(
    Array.from(everything(tables.counts), ({ key, value }) => [key.toString('hex'), decodeNumber(value)]),
  );
  for (const key of new Set([...stored.keys(), ...tally.keys()])) {
    const counter = Buffer.from(key, 'hex').toString('utf8', TIMELINE_KEY_SIZE);
    const [said = 0, found = 0] = [stored.get(key), tally.get(key)];
    const timeline = views.get(key.slice(0, 2 * TIMELINE_KEY_SIZE))?.name;
    if (counter !== 'revision' && said !== found)
      faults.push(`timeline "${timeline}": "${counter}" is ${said}, not ${found}`);
  }
  return faults;
}

function everything(table: Table): ReturnType<Table['range']> {
  return table.range(Buffer.of(0), PAST_ALL_KEYS);
}
