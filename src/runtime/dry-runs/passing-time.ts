import { TestClock } from '../../system/test-clock.ts';
import type { Releaser } from '../windows/releaser.ts';

/** `setTimeout` fires at once when it is given more than this. */
const LONGEST_TIMEOUT = 2 ** 31 - 1;

/**
 * A clock for tests of filters. It stands still between its steps, so that windows close at exact times. Its timers also
 * fire once their delay has really passed, so that a filter can sleep or time out.
 */
export class SteppedClock extends TestClock {
  override after(delay: number, action: () => void): () => void {
    const due = this.now() + delay;
    const catchUp = (): void => void this.advance(Math.max(due - this.now(), 0));
    const realTimer = setTimeout(catchUp, Math.min(Math.max(delay, 0), LONGEST_TIMEOUT)).unref();
    const cancel = super.after(delay, () => {
      clearTimeout(realTimer);
      action();
    });
    return () => {
      clearTimeout(realTimer);
      cancel();
    };
  }
}

/** The timers of a `SteppedClock` keep no process alive, so this does, until the work has settled. */
export function keepingAlive<T>(work: Promise<T>): Promise<T> {
  const timer = setInterval(() => undefined, LONGEST_TIMEOUT);
  return work.finally(() => clearInterval(timer));
}

/**
 * Moves the clock on, and stops at each deadline on the way until that window has gone on. So a window that opens
 * meanwhile closes at its own time too. With Infinity, it ends at the last deadline.
 */
export async function passTime(
  releaser: Releaser,
  clock: Pick<TestClock, 'now' | 'advance'>,
  milliseconds: number,
): Promise<void> {
  const end = clock.now() + milliseconds;
  for (;;) {
    const due = await releaser.nextDue();
    const stop = Math.min(due, end);
    if (stop === Infinity) return;
    await clock.advance(Math.max(stop - clock.now(), 0));
    if (due > end) return;
    await releaser.releaseDue();
  }
}
