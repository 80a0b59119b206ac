import { setImmediate } from 'node:timers/promises';
import type { Clock } from './clock.ts';

interface Timer {
  due: number;
  action: () => void;
}

/**
 * A clock that moves only when a test moves it.
 *
 * @example
 * const clock = new TestClock();
 * const timeline = new Timeline({ name: 'home', storage, clock });
 * await clock.advance(30_000);
 */
export class TestClock implements Clock {
  readonly #timers = new Set<Timer>();
  #now: number;

  /** `start` is a date, or milliseconds since 1970. Default: the first instant of 2024 in UTC. */
  constructor(start: number | Date = Date.UTC(2024, 0, 1)) {
    this.#now = Number(start);
  }

  /** How many timers have been neither fired nor cancelled. */
  get pending(): number {
    return this.#timers.size;
  }

  now(): number {
    return this.#now;
  }

  after(delay: number, action: () => void): () => void {
    const timer = { due: this.#now + Math.max(delay, 0), action };
    this.#timers.add(timer);
    return () => void this.#timers.delete(timer);
  }

  /**
   * Moves the time on, firing each timer as it falls due, those set on the way included. Promises settle before and
   * after each one; disk and network are not waited for.
   */
  async advance(milliseconds: number): Promise<void> {
    if (!Number.isFinite(milliseconds) || milliseconds < 0) {
      throw new RangeError(`a clock cannot advance by ${milliseconds} milliseconds`);
    }
    const end = this.#now + milliseconds;
    await setImmediate();
    for (let timer = this.#firstDue(end); timer; timer = this.#firstDue(end)) {
      this.#timers.delete(timer);
      this.#now = Math.max(this.#now, timer.due);
      timer.action();
      await setImmediate();
    }
    this.#now = Math.max(this.#now, end);
  }

  /** Of timers that are due together, the one that was set first. */
  #firstDue(end: number): Timer | undefined {
    let first: Timer | undefined;
    for (const timer of this.#timers) if (timer.due <= end && (!first || timer.due < first.due)) first = timer;
    return first;
  }
}
