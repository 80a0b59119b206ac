import type { Clock } from '../../system/clock.ts';
import { HttpRefusal } from './refusal.ts';

const FREE_FAILURES = 5;
const FIRST_DELAY = 100;
const LONGEST_DELAY = 1000;
/** An attempt that would have to wait longer than this is refused without an answer about its credentials. */
const LONGEST_QUEUE = 10_000;
const FORGET_AFTER = 10 * 60_000;
const MOST_ADDRESSES = 10_000;

interface FailedAttempts {
  failures: number;
  /** No attempt is answered before this time. */
  busyUntil: number;
}

/**
 * Slows the guessing of secrets. Each wrong guess holds up all answers to its address, right ones too, so that neither
 * many connections nor a quick answer tell a guesser anything. Nobody stays locked out once the guessing has stopped.
 */
export class Throttle {
  readonly #records = new Map<string, FailedAttempts>();

  constructor(private readonly clock: Clock) {}

  /** Notes an attempt. If its answer has to wait, it returns a promise of the end of that wait. */
  attempt(address: string, isRight: boolean): Promise<void> | undefined {
    const now = this.clock.now();
    const known = this.#records.get(address);
    const record = known && Math.abs(now - known.busyUntil) < FORGET_AFTER ? known : { failures: 0, busyUntil: now };
    if (record.busyUntil - now > LONGEST_QUEUE) {
      const headers = { 'retry-after': `${LONGEST_QUEUE / 1000}` };
      return Promise.reject(new HttpRefusal(429, 'too many wrong credentials have come from this address', headers));
    }
    if (!isRight) this.#punish(address, record, now);
    const wait = record.busyUntil - now;
    return wait > 0 ? new Promise((resolve) => this.clock.after(wait, resolve)) : undefined;
  }

  #punish(address: string, record: FailedAttempts, now: number): void {
    const excess = record.failures++ - FREE_FAILURES;
    const delay = excess < 0 ? 0 : Math.min(FIRST_DELAY * 2 ** excess, LONGEST_DELAY);
    record.busyUntil = Math.max(record.busyUntil, now) + delay;
    this.#records.delete(address);
    this.#records.set(address, record);
    const [oldest = ''] = this.#records.keys();
    if (this.#records.size > MOST_ADDRESSES) this.#records.delete(oldest);
  }
}
