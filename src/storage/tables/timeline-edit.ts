import { randomBytes } from 'node:crypto';
import { stringifyJson } from '../../status/json.ts';
import type { StoredStatus } from '../../status/status.ts';
import type { Origin } from '../contract.ts';
import { addToCounter, type CountedStatus, type Counter, countedOf, countersOf } from './counters.ts';
import { decodeNumber, encodeNumber, idKey } from './keys.ts';
import { orderKey, type Position, positionOf } from './order-index.ts';
import { arrivedAtOf, encodeRecord, headerOf, type RecordHeader, traceOf } from './record.ts';
import type { Tables } from './tables.ts';
import type { TimelineView } from './timeline-view.ts';

export const LAST_ARRIVAL = Buffer.from('last arrival');

/** A snapshot of all that the tables need of a status, so that the caller may go on changing the object. */
export interface SerializedStatus {
  id: string;
  json: string;
  trace: string | undefined;
  position: Position;
  counted: CountedStatus;
}

export function entryOf(view: TimelineView, status: StoredStatus, trace?: unknown): SerializedStatus {
  return {
    id: status.id,
    json: stringifyJson(status),
    trace: trace === undefined ? undefined : stringifyJson(trace),
    position: positionOf(view.key, status),
    counted: countedOf(status),
  };
}

/** All that inserting a status writes, but for its arrival number. */
export interface NewEntry {
  key: Buffer;
  record: Buffer;
  position: Position;
  counters: Counter[];
}

export function newEntryOf(
  { key: timeline }: TimelineView,
  entry: SerializedStatus,
  origin: Origin,
  arrivedAt: number,
): NewEntry {
  const { id, json, trace = '', position, counted } = entry;
  const { acked } = counted;
  const record = encodeRecord({ timeline, origin, arrivedAt, arrivedAcked: acked, acked, json, trace });
  return { key: idKey(timeline, id), record, position, counters: countersOf(counted, arrivedAt) };
}

export function lastArrival(tables: Tables): number {
  return decodeNumber(tables.meta.get(LAST_ARRIVAL));
}

export function raiseLastArrival(tables: Tables, arrival: number): void {
  if (arrival > lastArrival(tables)) tables.meta.put(LAST_ARRIVAL, encodeNumber(arrival));
}

/** Changes one timeline inside a transaction, keeping its records, indexes and counters in step. */
export class TimelineEdit {
  readonly #tables: Tables;
  readonly #deltas = new Map<Counter, number>();
  #lastArrival: number | undefined;
  #stamp: Buffer | undefined;

  constructor(readonly view: TimelineView) {
    this.#tables = view.tables;
  }

  /** Returns false if the timeline has that id already. */
  insert({ key, record, position, counters }: NewEntry): boolean {
    const arrival = (this.#lastArrival ?? lastArrival(this.#tables)) + 1;
    const number = encodeNumber(arrival);
    if (!this.#tables.ids.add(key, number)) return false;
    this.#lastArrival = arrival;
    this.#tables.records.put(number, record);
    this.#tables.order.put(orderKey(position, arrival), number);
    for (const counter of counters) this.#add(counter, 1);
    this.#deltas.set('revision', 1);
    this.#add('size', 1);
    return true;
  }

  /** Takes in a record under the number that it had in another timeline or store. */
  adopt(arrival: number, record: RecordHeader, entry: SerializedStatus, { isStale = true } = {}): void {
    const number = encodeNumber(arrival);
    const { json, trace = '' } = entry;
    this.#tables.records.put(number, encodeRecord({ ...record, timeline: this.view.key, json, trace }));
    this.#tables.ids.put(idKey(this.view.key, entry.id), number);
    this.#index(arrival, entry, record.arrivedAt);
    if (isStale) this.#markStale(arrival);
    this.#add('size', 1);
  }

  /** Replaces a status with the result of `change`. Returns false if `change` returns undefined. */
  update(
    arrival: number,
    change: (status: StoredStatus) => SerializedStatus | undefined,
    { isOnlyAck = false } = {},
  ): boolean {
    const status = this.view.status(arrival);
    const bytes = this.view.record(arrival);
    const [record, oldTrace] = [headerOf(bytes), traceOf(bytes)];
    const entry = change(status);
    if (!entry) return false;
    const { json, trace = oldTrace } = entry;
    const { acked } = entry.counted;
    this.#unindex(arrival, status, record.arrivedAt);
    this.#tables.records.put(encodeNumber(arrival), encodeRecord({ ...record, json, acked, trace }));
    this.#index(arrival, entry, record.arrivedAt);
    if (!isOnlyAck) this.#markStale(arrival);
    return true;
  }

  remove(arrival: number): boolean {
    const status = this.view.status(arrival);
    this.#unindex(arrival, status, arrivedAtOf(this.view.record(arrival)));
    this.#tables.records.remove(encodeNumber(arrival));
    this.#tables.ids.remove(idKey(this.view.key, status.id));
    this.#add('size', -1);
    return true;
  }

  /** Writes the counters. Returns whether anything changed. */
  finish(): boolean {
    if (this.#deltas.size === 0) return false;
    const { meta, counts, timelines } = this.#tables;
    if (this.#lastArrival !== undefined) meta.put(LAST_ARRIVAL, encodeNumber(this.#lastArrival));
    if (!timelines.get(this.view.key)) timelines.put(this.view.key, Buffer.from(JSON.stringify(this.view.name)));
    for (const [counter, delta] of this.#deltas) addToCounter(counts, this.view.counterKey(counter), delta);
    return true;
  }

  #index(arrival: number, { position, counted }: SerializedStatus, arrivedAt: number): void {
    this.#tables.order.put(orderKey(position, arrival), encodeNumber(arrival));
    for (const counter of countersOf(counted, arrivedAt)) this.#add(counter, 1);
    this.#deltas.set('revision', 1);
  }

  #unindex(arrival: number, status: StoredStatus, arrivedAt: number): void {
    this.#tables.order.remove(orderKey(positionOf(this.view.key, status), arrival));
    for (const counter of countersOf(countedOf(status), arrivedAt)) this.#add(counter, -1);
    this.#deltas.set('revision', 1);
  }

  /**
   * Marks a status for reindexing; until then queries read it directly. The stamp tells the indexer whether it has
   * changed again.
   */
  #markStale(arrival: number): void {
    this.#stamp ??= randomBytes(6);
    this.#tables.stale.put(encodeNumber(arrival), this.#stamp);
  }

  #add(counter: Counter, delta: number): void {
    this.#deltas.set(counter, (this.#deltas.get(counter) ?? 0) + delta);
  }
}
