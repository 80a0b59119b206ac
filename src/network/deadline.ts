import { type Clock, TimeoutError } from '../system/clock.ts';

/** Runs a connection attempt with a signal that aborts after `timeout`, or when the outer signal aborts. */
export async function withDeadline<Result>(
  { clock, signal }: { clock: Pick<Clock, 'after'>; signal: AbortSignal },
  timeout: number,
  attempt: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  signal.throwIfAborted();
  const controller = new AbortController();
  const stop = (): void => controller.abort(new Error('the connection was stopped'));
  const cancel = clock.after(timeout, () => controller.abort(new TimeoutError(timeout)));
  signal.addEventListener('abort', stop);
  try {
    return await attempt(controller.signal);
  } finally {
    cancel();
    signal.removeEventListener('abort', stop);
  }
}
