import { type Clock, sleep } from './clock.ts';
import type { Logger } from './log.ts';
import { backOff } from './schedule.ts';

const FIRST_WAIT = 1000;
const LONGEST_WAIT = 5 * 60_000;
/** An attempt that lasts this long starts the back-off afresh. */
const STEADY_AFTER = 30_000;

/**
 * Runs work that holds a connection, and again after a back-off whenever it fails. An error can ask for a longer wait with
 * `retryAfter`, in milliseconds. `onFault` gives the words to log.
 */
export async function keepTrying(
  work: () => unknown,
  { clock, signal, log }: { clock: Clock; signal: AbortSignal; log: Logger },
  onFault: (error: unknown) => string,
): Promise<void> {
  for (let attempts = 1; !signal.aborted; attempts++) {
    const started = clock.now();
    try {
      await work();
      return;
    } catch (error) {
      if (signal.aborted) return;
      if (clock.now() - started >= STEADY_AFTER) attempts = 1;
      const { retryAfter } = Object(error) as { retryAfter?: unknown };
      const wait = Math.max(backOff(attempts, FIRST_WAIT, LONGEST_WAIT), Number(retryAfter) || 0);
      log.warn(`${onFault(error)}; trying again in ${Math.round(wait / 1000)}s`);
      await sleep(clock, wait, signal);
    }
  }
}
