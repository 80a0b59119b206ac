import { isObservable } from 'rxjs';
import { respellDate } from './date.ts';
import { BadInputError, describe, messageOf } from './errors.ts';
import { isRecord, LongInteger } from './json.ts';
import { type Status, withBusybird } from './status.ts';

export const MAX_DEPTH = 100;
export const LARGEST_BATCH = 50_000;

/** Checks one status or a list of them, as `normalizeStatus` does. The error names the status at fault. */
export function normalizeStatuses(given: unknown): Status[] {
  return (Array.isArray(given) ? given : [given]).map(normalizeListed);
}

export function normalizeListed(status: unknown, index: number): Status {
  try {
    return normalizeStatus(status);
  } catch (error) {
    const id = isRecord(status) && isId(status.id) ? ` (id ${describe(String(status.id))})` : '';
    throw new BadInputError(`status ${index + 1}${id}: ${messageOf(error)}`);
  }
}

/**
 * Validates a status, and converts its id, dates and level to their canonical forms. The argument is never modified,
 * and is returned itself if nothing needs converting.
 */
export function normalizeStatus(given: unknown): Status {
  if (!isRecord(given)) throw new BadInputError(`a status must be an object, not ${describe(given)}`);
  if (given.constructor !== Object) checkKind(given);
  if (isDeeperThan(MAX_DEPTH, given)) throw new BadInputError(`it is nested deeper than the limit of ${MAX_DEPTH}`);

  let status: Status = given;
  if (given.id != null && typeof given.id !== 'string') status = { ...status, id: normalizeId(given.id, 'id') };
  if (given.created_at != null) {
    const date = normalizeDate(given.created_at, 'created_at');
    if (date !== given.created_at) status = { ...status, created_at: date };
  }

  const { busybird } = given;
  if (busybird == null) return status;
  if (!isRecord(busybird)) throw new BadInputError(`busybird must be an object, not ${describe(busybird)}`);
  if (busybird.level != null && !Number.isSafeInteger(busybird.level)) {
    status = withBusybird(status, { level: normalizeLevel(busybird.level, 'busybird.level') });
  }
  if (busybird.acked_at) {
    const date = normalizeDate(busybird.acked_at, 'busybird.acked_at');
    if (date !== busybird.acked_at) status = withBusybird(status, { acked_at: date });
  }
  return status;
}

export function normalizeId(id: unknown, field: string): string {
  if (isId(id)) return String(id);
  throw new BadInputError(`${field} must be a string or a number, not ${describe(id)}`);
}

export function normalizeLevel(level: unknown, field: string): number {
  const number = typeof level === 'string' && /^\s*[+-]?\d+\s*$/.test(level) ? Number(level) : level;
  if (typeof number === 'number' && Number.isSafeInteger(number)) return number;
  throw new BadInputError(
    `${field} must be an integer, not ${describe(level instanceof LongInteger ? level.digits : level)}`,
  );
}

function normalizeDate(text: unknown, field: string): string {
  const date = respellDate(text instanceof Date ? text.toJSON() : text);
  if (date) return date;
  throw new BadInputError(`${field} must be a date such as "2020-03-02T19:00:00+09:00", not ${describe(text)}`);
}

/** Rejects instances such as a Promise, a Map or a Response, which JSON would turn into an empty status. */
function checkKind(given: object): void {
  const kind = isObservable(given) ? 'Observable' : Object.prototype.toString.call(given).slice('[object '.length, -1);
  if (kind !== 'Object') throw new BadInputError(`a status must be a plain object, not an instance of ${kind}`);
}

function isId(id: unknown): boolean {
  return typeof id === 'string' || typeof id === 'bigint' || Number.isFinite(id) || id instanceof LongInteger;
}

function isDeeperThan(limit: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (limit === 0) return true;
  if (Array.isArray(value)) return value.some((item) => isDeeperThan(limit - 1, item));
  for (const key in value) if (isDeeperThan(limit - 1, (value as Record<string, unknown>)[key])) return true;
  return false;
}
