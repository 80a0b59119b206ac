import { type Clock, TimeoutError } from '../system/clock.ts';
import { unlessAborted } from '../system/signals.ts';

const LONGEST_WAIT = 20_000;

/** The clock and the signal that limit the wait for a plugin to be imported or created. */
export interface WaitLimits {
  clock: Clock;
  /** Aborts when the plugin is no longer wanted, because the config was saved again or the router is stopping. */
  signal?: AbortSignal;
}

/** Runs a step of a user's plugin with a timeout, because the step may never settle. `step` names it in the error. */
export async function awaitPlugin<T>(
  step: string,
  { clock, signal }: WaitLimits,
  run: () => T | Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  const controller = new AbortController();
  const abandon = (): void => controller.abort(signal?.reason);
  const cancel = clock.after(LONGEST_WAIT, () =>
    controller.abort(new Error(`${step} ${new TimeoutError(LONGEST_WAIT).message}`)),
  );
  signal?.addEventListener('abort', abandon);
  try {
    return await unlessAborted(controller.signal, Promise.resolve(run()));
  } finally {
    cancel();
    signal?.removeEventListener('abort', abandon);
  }
}
