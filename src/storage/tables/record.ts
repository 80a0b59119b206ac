import { BadInputError } from '../../status/errors.ts';
import { isRecord, parseJson } from '../../status/json.ts';
import type { StoredStatus } from '../../status/status.ts';
import type { Origin } from '../contract.ts';
import { TIMELINE_KEY_SIZE } from './keys.ts';

export interface RecordHeader {
  timeline: Buffer;
  origin: Origin;
  arrivedAt: number;
  arrivedAcked: boolean;
  acked: boolean;
}

/** A value of the `records` table: a fixed header, the status as JSON, and its trace as JSON or nothing. */
interface StatusRecord extends RecordHeader {
  json: string;
  trace: string;
}

const FLAGS_AT = TIMELINE_KEY_SIZE;
const TIME_AT = FLAGS_AT + 1;
const LENGTH_AT = TIME_AT + 6;
const BODY_AT = LENGTH_AT + 4;

const ORIGINS: Origin[] = ['live', 'backfill', 'import'];
const ORIGIN_BITS = 0b0011;
const ARRIVED_ACKED = 0b0100;
const ACKED = 0b1000;

const COMMA = 0x2c;
const OPENING_BRACKET = 0x5b;
const CLOSING_BRACKET = 0x5d;
const LARGEST_PAGE = 100_000_000;
const scratch = Buffer.alloc(64 * 1024);

export function encodeRecord(record: StatusRecord): Buffer {
  const length = Buffer.byteLength(record.json);
  const bytes = Buffer.allocUnsafe(BODY_AT + length + Buffer.byteLength(record.trace));
  bytes.set(record.timeline);
  bytes[FLAGS_AT] =
    ORIGINS.indexOf(record.origin) | (record.arrivedAcked ? ARRIVED_ACKED : 0) | (record.acked ? ACKED : 0);
  bytes.writeUIntBE(Math.floor(record.arrivedAt), TIME_AT, 6);
  bytes.writeUInt32BE(length, LENGTH_AT);
  bytes.write(record.json, BODY_AT);
  if (record.trace) bytes.write(record.trace, BODY_AT + length);
  return bytes;
}

export function headerOf(bytes: Buffer): RecordHeader {
  const flags = bytes.readUInt8(FLAGS_AT);
  return {
    timeline: Buffer.from(bytes.subarray(0, TIMELINE_KEY_SIZE)),
    origin: ORIGINS[flags & ORIGIN_BITS] ?? 'live',
    arrivedAt: arrivedAtOf(bytes),
    arrivedAcked: (flags & ARRIVED_ACKED) !== 0,
    acked: (flags & ACKED) !== 0,
  };
}

export function timelineOf(bytes: Buffer): string {
  return bytes.toString('hex', 0, TIMELINE_KEY_SIZE);
}

export function arrivedAtOf(bytes: Buffer): number {
  return bytes.readUIntBE(TIME_AT, 6);
}

export function isAckedRecord(bytes: Buffer): boolean {
  return bytes.length > FLAGS_AT && (bytes.readUInt8(FLAGS_AT) & ACKED) !== 0;
}

/** Joins the statuses of the records that `fill` appends into a JSON array, without parsing them. It lies in `room` if it fits there. */
export function spliceBodies(fill: (append: (record: Buffer) => void) => void, room?: Buffer): Buffer {
  let array = room && room.length >= '[]'.length ? room : scratch;
  array[0] = OPENING_BRACKET;
  let length = 1;
  fill((bytes) => {
    const end = bodyEnd(bytes);
    if (length > LARGEST_PAGE)
      throw new BadInputError(`the page is larger than the limit of ${LARGEST_PAGE / 1e6}MB; lower count`);
    if (length + end > array.length) array = Buffer.concat([array], 2 * (length + end));
    if (length > 1) array[length++] = COMMA;
    length += bytes.copy(array, length, BODY_AT, end);
  });
  array[length++] = CLOSING_BRACKET;
  return array === room ? array.subarray(0, length) : Buffer.from(array.subarray(0, length));
}

/** Gives undefined if the record is damaged. */
export function statusOf(bytes: Buffer): StoredStatus | undefined {
  if (bytes.length < BODY_AT || bodyEnd(bytes) > bytes.length) return undefined;
  const status = readJson(bytes.toString('utf8', BODY_AT, bodyEnd(bytes)));
  return isRecord(status) && typeof status.id === 'string' ? (status as StoredStatus) : undefined;
}

/** Gives undefined if the status is damaged. A status whose trace is damaged comes without it. */
export function readRecord(bytes: Buffer): { record: RecordHeader; status: StoredStatus; trace: unknown } | undefined {
  const status = statusOf(bytes);
  if (!status) return undefined;
  const trace = traceOf(bytes);
  return { record: headerOf(bytes), status, trace: trace ? readJson(trace) : undefined };
}

export function traceOf(bytes: Buffer): string {
  return bytes.toString('utf8', bodyEnd(bytes), bytes.length);
}

/** Gives undefined for what is not JSON. */
export function readJson(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return undefined;
  }
}

function bodyEnd(bytes: Buffer): number {
  return BODY_AT + bytes.readUInt32BE(LENGTH_AT);
}
