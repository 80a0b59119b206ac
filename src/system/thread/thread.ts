import { once } from 'node:events';
import type { Worker } from 'node:worker_threads';
import { Limiter } from '../limiter.ts';
import { unlessAborted } from '../signals.ts';
import { TimeSlice } from '../time-slice.ts';
import { errorOf, type ThreadReply, type ThreadRequest, type ThreadTask } from './protocol.ts';
import { IDLE_FOR, startWorker } from './worker.ts';

/**
 * Runs a generator in a worker thread, for work that cannot be interrupted and would hold up the process. The module
 * must export it under its own name. Its arguments and what it yields are copied, so it should yield small pieces.
 * The thread starts when it is needed, does one run at a time, and ends when it is idle.
 *
 * @example
 * export function* rowsOf(csv: string) {
 *   yield* parseSlowly(csv);
 * }
 * const thread = new Thread(import.meta.url, rowsOf);
 * const rows = await thread.run([csv], signal);
 */
export class Thread<Args extends unknown[], Piece> {
  readonly #work: ThreadTask;
  #worker: Worker | undefined;
  readonly #lock = new Limiter(1, 1);
  #idle: NodeJS.Timeout | undefined;

  constructor(module: string, generate: (...args: Args) => Generator<Piece> | AsyncGenerator<Piece>) {
    this.#work = { module, name: generate.name };
  }

  /** Resolves with all that the generator yields, or rejects with the message of what it throws. */
  run(args: Args, signal: AbortSignal = new AbortController().signal): Promise<Piece[]> {
    const run = this.#lock.run('', () => this.#runNow(args, signal));
    return unlessAborted(signal, run);
  }

  async #runNow(args: Args, signal: AbortSignal): Promise<Piece[]> {
    signal.throwIfAborted();
    clearTimeout(this.#idle);
    const slice = new TimeSlice();
    const pieces: Piece[] = [];
    try {
      for (let reply = await this.#ask({ args }, signal); ; reply = await this.#ask({}, signal)) {
        if ('error' in reply) throw errorOf(reply);
        if (reply.done) return pieces;
        pieces.push(reply.value as Piece);
        if (slice.isUp) await slice.next();
      }
    } finally {
      this.#worker?.unref();
      this.#idle = setTimeout(() => this.#end(), IDLE_FOR).unref();
    }
  }

  async #ask(order: ThreadRequest, signal: AbortSignal): Promise<ThreadReply> {
    this.#worker ??= startWorker(this.#work);
    this.#worker.ref();
    try {
      this.#worker.postMessage(order);
      return (await once(this.#worker, 'message', { signal }))[0];
    } catch (error) {
      this.#end();
      throw error;
    }
  }

  #end(): void {
    void this.#worker?.terminate();
    this.#worker = undefined;
  }
}
