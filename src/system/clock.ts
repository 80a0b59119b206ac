/** The time, and a way to wait for it. Tests replace it with a `TestClock`. */
export interface Clock {
  /** Milliseconds since 1970. */
  now(): number;
  /** Calls `action` once, `delay` milliseconds from now. Returns the function that cancels it. */
  after(delay: number, action: () => void): () => void;
}

/** `setTimeout` fires at once when it is given more than this. */
const LONGEST_TIMEOUT = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => Date.now(),
  after(delay, action) {
    let timer: NodeJS.Timeout;
    const wait = (left: number): void => {
      timer =
        left > LONGEST_TIMEOUT
          ? setTimeout(wait, LONGEST_TIMEOUT, left - LONGEST_TIMEOUT)
          : setTimeout(action, Math.max(left, 0));
    };
    wait(delay);
    return () => clearTimeout(timer);
  },
};

/** Resolves when the delay has passed or the signal aborts, whichever comes first. */
export function sleep(clock: Clock, delay: number, signal: AbortSignal): Promise<void> {
  if (signal.aborted || delay <= 0) return Promise.resolve();
  return new Promise((resolve) => {
    const wake = (): void => {
      cancel();
      signal.removeEventListener('abort', wake);
      resolve();
    };
    const cancel = clock.after(delay, wake);
    signal.addEventListener('abort', wake);
  });
}

/** Settles as the promise does, or rejects with a `TimeoutError` when that takes too long. */
export function within<T>(clock: Clock, timeout: number, promise: PromiseLike<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel = clock.after(timeout, () => reject(new TimeoutError(timeout)));
    void Promise.resolve(promise).then(resolve, reject).finally(cancel);
  });
}

export class TimeoutError extends Error {
  override readonly name = 'TimeoutError';

  constructor(timeout: number) {
    super(`timed out after ${timeout < 1000 ? `${timeout}ms` : `${timeout / 1000}s`}`);
  }
}
