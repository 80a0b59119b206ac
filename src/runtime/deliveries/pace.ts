import type { RuntimeKeys } from '../../config/runtime-keys.ts';
import { cronSchedule } from '../../system/schedule.ts';
import { offsetIn } from '../../system/zone.ts';

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;

/** When an output may send: its rate, its quiet hours and its digest. */
export class Pace {
  /**
   * Returns when the next digest is due, given when the previous one was closed. An interval counts from `start`, so
   * that a late digest does not delay the later ones.
   */
  readonly digest: ((previous: number, start: number) => number) | undefined;

  constructor(
    private readonly keys: RuntimeKeys<'output'>,
    private readonly zone: () => string,
  ) {
    const { digest } = keys;
    if (typeof digest === 'string') this.digest = cronSchedule(digest, zone);
    else if (digest) this.digest = (previous, start) => start + (Math.floor((previous - start) / digest) + 1) * digest;
  }

  /** The earliest time for a request, given when the latest ones were made. */
  nextSlot(sent: number[], now: number): number {
    const { rate } = this.keys;
    // A request that lies in the future means that the clock was set back.
    const oldest = rate && sent.filter((time) => time <= now).at(-rate.count);
    return rate && oldest !== undefined ? Math.max(oldest + rate.period, now) : now;
  }

  /** The requests that still count against the rate once one more is made now. */
  withRequest(sent: number[], now: number): number[] {
    const { rate } = this.keys;
    return rate ? [...sent, now].filter((time) => time > now - rate.period).slice(-rate.count) : [];
  }

  /** The end of the quiet hours that this time falls in, or else the time itself. */
  afterQuietHours(time: number): number {
    const hours = this.keys.quiet_hours;
    if (!hours) return time;
    const offset = (instant: number): number => offsetIn(this.zone(), instant) * MINUTE;
    const until = (from: number, to: number): number => (((to - from) % DAY) + DAY) % DAY;
    const local = time + offset(time);
    if (until(hours.start, local) >= until(hours.start, hours.end)) return time;
    const end = time + until(local, hours.end);
    // The clocks may change in the night.
    const shifted = end + offset(time) - offset(end);
    return shifted > time ? shifted : end;
  }
}
