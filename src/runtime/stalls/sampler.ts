import { randomUUID } from 'node:crypto';
import type { Worker } from 'node:worker_threads';
import { BEAT_EVERY, createPulse, SAMPLE_EVERY, startWatchdog } from './watchdog.ts';

/** Enough frames to see through a library to the plugin that called it. */
const STACK_DEPTH = 200;

/** About how many ms the main thread spent under each stack. */
export type Stall = Map<string, number>;

/** Tells, after each time that the event loop was held up, what the main thread was running. */
export class Sampler {
  readonly #pulse = createPulse();
  /** The inspector can reach only global variables. */
  readonly #hook = `busybird.sample.${randomUUID()}`;
  readonly #timer = setInterval(() => this.#beat(), BEAT_EVERY).unref();
  readonly #worker: Worker;
  readonly #samples: Stall = new Map();
  #sampledUpTo = 0;
  #activeAtBeat = 0;

  constructor(
    private readonly onStall: (stall: Stall) => void,
    onError: (error: Error) => void,
  ) {
    this.#beat();
    Reflect.set(globalThis, Symbol.for(this.#hook), () => this.#sample());
    this.#worker = startWatchdog(this.#pulse, `globalThis[Symbol.for('${this.#hook}')]()`).on('error', onError);
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    Reflect.deleteProperty(globalThis, Symbol.for(this.#hook));
    this.#beat();
    await this.#worker.terminate();
  }

  /** Interrupts other code at any point, so it touches nothing but its own fields. */
  #sample(): void {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = STACK_DEPTH;
    const holder = { stack: '' };
    Error.captureStackTrace(holder, Reflect.get(globalThis, Symbol.for(this.#hook)));
    Error.stackTraceLimit = limit;
    const watched = Atomics.load(this.#pulse.watched, 0);
    if (watched > this.#sampledUpTo) {
      this.#samples.set(holder.stack, (this.#samples.get(holder.stack) ?? 0) + watched - this.#sampledUpTo);
      this.#sampledUpTo = watched;
    }
    Atomics.store(this.#pulse.isAsked, 0, 0);
  }

  #beat(): void {
    Atomics.store(this.#pulse.beatAt, 0, process.hrtime.bigint());
    const { active } = performance.eventLoopUtilization();
    if (this.#samples.size > 0) {
      // Take the shorter of two estimates. The watchdog's includes the idle time before the stall, and the event loop's
      // includes any time in which the process was stopped.
      const length = Math.min(active - this.#activeAtBeat, this.#sampledUpTo + SAMPLE_EVERY);
      this.onStall(new Map(Array.from(this.#samples, ([stack, ms]) => [stack, (ms / this.#sampledUpTo) * length])));
      this.#samples.clear();
    }
    this.#sampledUpTo = 0;
    this.#activeAtBeat = active;
  }
}
