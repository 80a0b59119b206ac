import { sortTimesOf } from '../../status/order.ts';
import type { StoredStatus } from '../../status/status.ts';
import type { AckState } from '../contract.ts';
import { decodeNumber, encodeNumber, LARGEST_NUMBER, pastText, TIMELINE_KEY_SIZE, withText } from './keys.ts';
import type { Table } from './tables.ts';

const TIME_SIZE = 5;
/** Where the id starts in a key. */
export const ID_AT = TIMELINE_KEY_SIZE + 2 * TIME_SIZE;
/** LMDB's keys end at 1,978 bytes. A longer id is cut here, and its arrival number makes the key unique. */
const CUT_AT = 1900;
const NEVER = 2 ** (8 * TIME_SIZE) - 1;
const EPOCH = 2 ** (8 * TIME_SIZE - 1);

/** A place in a timeline: bytes that sort as statuses do, from the bottom of the timeline to its top. */
export type Position = Buffer;

export function positionOf(timeline: Buffer, status: StoredStatus): Position {
  const { ackedAt, createdAt } = sortTimesOf(status);
  return position(timeline, seconds(ackedAt), seconds(createdAt), status.id);
}

/** For times in seconds. */
export function positionAt(
  timeline: Buffer,
  { ackedAt, createdAt, id }: { ackedAt: number; createdAt: number; id: string },
): Position {
  return position(timeline, seconds(ackedAt * 1000), seconds(createdAt * 1000), id);
}

export function orderKey(place: Position, arrival: number): Buffer {
  return place.length <= CUT_AT ? place : Buffer.concat([place.subarray(0, CUT_AT), encodeNumber(arrival)]);
}

/**
 * Gives the arrival numbers of a timeline in its order, from `start` or from the top.
 * `locate` tells the whole position of a status whose key was cut.
 */
export function* walkOrder(
  order: Table,
  timeline: Buffer,
  ackState: AckState,
  start: Position | undefined,
  locate: (arrival: number) => Position,
): Generator<number> {
  const top = start
    ? orderKey(start, LARGEST_NUMBER)
    : pastText(position(timeline, ackState === 'acked' ? NEVER - 1 : NEVER, NEVER, ''));
  const bottom = ackState === 'unacked' ? position(timeline, NEVER, 0, '') : timeline;

  const tied: number[] = [];
  let tiedKey: Buffer | undefined;
  const untie = (): number[] =>
    tied
      .splice(0)
      .map((arrival) => ({ arrival, place: locate(arrival) }))
      .filter(({ place }) => !start || place.compare(start) <= 0)
      .sort((a, b) => b.place.compare(a.place))
      .map(({ arrival }) => arrival);

  for (const { key, value } of order.range(top, bottom, { reverse: true })) {
    const arrival = decodeNumber(value);
    const cut = key.length > CUT_AT ? Buffer.from(key.subarray(0, CUT_AT)) : undefined;
    if (tied.length > 0 && !(cut && tiedKey?.equals(cut))) yield* untie();
    if (cut) {
      tiedKey = cut;
      tied.push(arrival);
    } else yield arrival;
  }
  yield* untie();
}

function position(timeline: Buffer, ackedAt: number, createdAt: number, id: string): Position {
  const bytes = withText(timeline, id, 2 * TIME_SIZE);
  bytes.writeUIntBE(ackedAt, TIMELINE_KEY_SIZE, TIME_SIZE);
  bytes.writeUIntBE(createdAt, TIMELINE_KEY_SIZE + TIME_SIZE, TIME_SIZE);
  return bytes;
}

function seconds(time: number): number {
  return time === Infinity ? NEVER : EPOCH + Math.floor(time / 1000);
}
