import type { Deliverer, Delivery } from '../../plugin/contract.ts';
import { copyJson } from '../../status/copy.ts';
import { type Clock, TimeoutError } from '../../system/clock.ts';
import { sharedController, unlessAborted } from '../../system/signals.ts';
import type { Message } from './delivery-record.ts';

export interface AttemptOptions {
  clock: Clock;
  /** For the whole message, or for each of its parts. */
  timeout: number;
  signal: AbortSignal;
  /** How many parts went out in earlier attempts. */
  partsDone: number;
  /** Called with the number of parts sent so far. Resolves when the next part may be sent. */
  betweenParts(done: number): Promise<void>;
}

/** Calls `deliver` once. It gets its own copy of the statuses, and cannot hang the caller. */
export async function attempt(deliverer: Deliverer, message: Message, options: AttemptOptions): Promise<void> {
  const { clock, timeout, signal, partsDone, betweenParts } = options;
  const controller = sharedController();
  const stop = (): void => controller.abort(new Error('the output was stopped'));
  const arm = (): (() => void) => clock.after(timeout, () => controller.abort(new TimeoutError(timeout)));
  let disarm = arm();

  const inParts: Delivery['inParts'] = async (parts, send, { resume = true } = {}) => {
    const first = resume ? partsDone : 0;
    for (const [index, part] of parts.entries()) {
      if (index < first) continue;
      if (index > first) {
        controller.signal.throwIfAborted();
        disarm();
        await betweenParts(index);
        controller.signal.throwIfAborted();
        disarm = arm();
      }
      await send(part, index);
    }
  };

  const { id, statuses, timelines, time, isDigest, omitted } = copyJson(message);
  signal.addEventListener('abort', stop);
  try {
    const delivering = deliverer.deliver(statuses, {
      id,
      timelines,
      time,
      isDigest,
      ...(omitted !== undefined && { omitted }),
      signal: controller.signal,
      inParts,
    });
    await unlessAborted(controller.signal, Promise.resolve(delivering));
  } finally {
    disarm();
    signal.removeEventListener('abort', stop);
  }
}
