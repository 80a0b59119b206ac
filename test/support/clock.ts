import { TestClock } from 'busybird/testing';
import { filter, firstValueFrom, Subject } from 'rxjs';

/** A `TestClock` that tells when a timer is set, so that a test can wait for that before it moves the time. */
export class WatchedClock extends TestClock {
  readonly #timers = new Subject<{ delay: number; cancelled: Promise<void> }>();

  override after(delay: number, action: () => void) {
    const cancel = super.after(delay, action);
    let onCancel = () => {};
    const cancelled = new Promise<void>((resolve) => {
      onCancel = resolve;
    });
    this.#timers.next({ delay, cancelled });
    return () => {
      cancel();
      onCancel();
    };
  }

  /** Resolves when the next timer with this delay is set. */
  nextTimer(delay: number) {
    return firstValueFrom(this.#timers.pipe(filter((timer) => timer.delay === delay)));
  }
}
