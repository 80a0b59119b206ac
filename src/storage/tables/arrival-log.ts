import { setImmediate } from 'node:timers/promises';
import type { Arrival, ArrivalArgs } from '../contract.ts';
import { passOver } from './damage.ts';
import { decodeNumber, encodeNumber, LARGEST_NUMBER, PAST_ALL_KEYS, timelineKey } from './keys.ts';
import { isAckedRecord, readRecord, timelineOf } from './record.ts';
import type { Tables } from './tables.ts';

/** How many records are scanned before yielding to other work. */
const SLICE = 2000;

export async function readArrivals(tables: Tables, args: ArrivalArgs): Promise<Arrival[]> {
  const { count, ackState = 'any', newestFirst = false } = args;
  const wanted = args.timelines && new Set(args.timelines.map((name) => timelineKey(name).toString('hex')));
  const matches = (bytes: Buffer): boolean =>
    (!wanted || wanted.has(timelineOf(bytes))) && ackState !== (isAckedRecord(bytes) ? 'unacked' : 'acked');

  const arrivals: Arrival[] = [];
  let after = clamp(args.after ?? 0);
  let before = clamp(args.before ?? LARGEST_NUMBER);
  while (after + 1 < before && arrivals.length < count) {
    const names = timelineNames(tables);
    const [start, end] = newestFirst ? [before - 1, after] : [after + 1, before];
    let seen = 0;
    for (const { key, value } of tables.records.range(encodeNumber(start), encodeNumber(end), {
      reverse: newestFirst,
    })) {
      const number = decodeNumber(key);
      if (newestFirst) before = number;
      else after = number;
      const timeline = names.get(timelineOf(value));
      if (timeline === undefined) passOver(tables.records, `arrival ${number}`);
      const arrival = timeline !== undefined && matches(value) && toArrival(tables, number, timeline, value);
      if (arrival) arrivals.push(arrival);
      if (arrivals.length >= count) return arrivals;
      if (++seen === SLICE) break;
    }
    if (seen < SLICE) break;
    await setImmediate();
  }
  return arrivals;
}

/** The name of each timeline that was ever written to, by its key in hex. */
export function timelineNames({ timelines }: Tables): Map<string, string> {
  const everything = timelines.range(Buffer.of(0), PAST_ALL_KEYS);
  return new Map(Array.from(everything, ({ key, value }) => [key.toString('hex'), JSON.parse(value.toString())]));
}

/** Gives undefined if the record is damaged. */
export function toArrival(
  { records }: Tables,
  number: number,
  timeline: string,
  bytes: Buffer | undefined,
): Arrival | undefined {
  const read = bytes && readRecord(bytes);
  if (!read) return passOver(records, `arrival ${number}`);
  const { arrivedAt, arrivedAcked, origin } = read.record;
  const arrival: Arrival = { number, timeline, status: read.status, arrivedAt, arrivedAcked, origin };
  if (read.trace !== undefined) arrival.trace = read.trace;
  return arrival;
}

function clamp(number: number): number {
  return Math.min(Math.max(Math.floor(number), 0), LARGEST_NUMBER);
}
