import { ifLasting, LONGEST_RETRY_AFTER } from '../../http/client/host-pauses.ts';
import { HttpError } from '../../http/client/response.ts';
import { backOff, type Schedule } from '../../system/schedule.ts';
import type { FeedHealth } from '../feeds/health.ts';

const HOUR = 3_600_000;
const DEFAULT_INTERVAL = HOUR / 2;
/** The most that `ttl` or Cache-Control can stretch the default interval to. */
const LONGEST_HINT = 12 * HOUR;
/** The back-off ends here, or at 32 intervals if that is sooner. */
const LONGEST_BACK_OFF = 6 * HOUR;
const GONE_INTERVAL = 7 * 24 * HOUR;

/** When a feed is next due. `schedule` is the user's `every` or `cron`, which no hint of the server's overrides. */
export function dueTime(record: FeedHealth, schedule: Schedule | undefined, now: number): number {
  const held = heldUntil(record, now) ?? 0;
  // A poll that lies in the future means that the clock was set back, so its waits tell nothing.
  if (record.polledAt === undefined || record.polledAt > now) return Math.max(now, held);
  const hint = Math.min(Math.max(record.ttl ?? 0, record.maxAge ?? 0), LONGEST_HINT);
  const { polledAt } = record;
  const regular = schedule ? schedule(polledAt) : polledAt + Math.max(DEFAULT_INTERVAL, record.failures > 0 ? 0 : hint);
  return Math.max(regular, record.retryAt ?? 0, held);
}

/** The end of the pause that the server asked for, if it still lasts. */
export function heldUntil(record: FeedHealth, now: number): number | undefined {
  return ifLasting(record.heldUntil, now);
}

/** The waits that a failure calls for. `failures` includes this one. */
export function waitsAfter(
  error: unknown,
  failures: number,
  schedule: Schedule | undefined,
  now: number,
): Pick<FeedHealth, 'gone' | 'retryAt' | 'heldUntil' | 'mayBeOutage'> {
  const { status, retryAfter } = errorIn(error, HttpError) ?? { status: 0, retryAfter: undefined };
  if (status === 410) return { gone: true, retryAt: now + GONE_INTERVAL, heldUntil: undefined, mayBeOutage: undefined };
  const interval = schedule ? schedule(now) - now : DEFAULT_INTERVAL;
  const isHeld = retryAfter !== undefined && (status === 429 || status === 503);
  return {
    gone: undefined,
    retryAt: now + backOff(failures, interval, Math.min(32 * interval, LONGEST_BACK_OFF)),
    heldUntil: isHeld ? now + Math.min(retryAfter, LONGEST_RETRY_AFTER) : undefined,
    mayBeOutage: (!isHeld && (status < 400 || status >= 500)) || undefined,
  };
}

/** A plugin may wrap the client's error in one of its own. */
export function errorIn<Kind>(error: unknown, kind: new (...args: never[]) => Kind): Kind | undefined {
  return [error, error instanceof Error && error.cause].find(
    (candidate): candidate is Kind => candidate instanceof kind,
  );
}
