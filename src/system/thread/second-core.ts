import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';
import { errorOf, type ThreadReply, type ThreadRequest, type ThreadTask } from './protocol.ts';
import { IDLE_FOR, startWorker } from './worker.ts';

/** Up to this many runs are left to the main thread, as they would not repay a worker's start and memory. */
const MANY_RUNS = 16;
/** In milliseconds. Runs that are further apart do not add up to many. */
const LONGEST_GAP = 250;

/**
 * Runs a generator in a worker thread, for many short runs that the main thread could do too if it had the time. Unlike
 * a `Thread`, it sends each run at once and gets all its pieces in one message, so the worker never waits for the main
 * thread. A run cannot be stopped. The worker starts with the first run, and ends when it is idle.
 */
export class SecondCore<Args extends unknown[], Piece> {
  readonly #work: ThreadTask;
  /** The runs that await their reply, oldest first, which is the order that the worker answers in. */
  readonly #pending: { resolve: (reply: ThreadReply) => void; reject: (error: unknown) => void }[] = [];
  #worker: Worker | undefined;
  #idle: NodeJS.Timeout | undefined;
  #burst = { runs: 0, lastAt: 0 };

  constructor(module: string, generate: (...args: Args) => Generator<Piece>) {
    this.#work = { module, name: generate.name };
  }

  /** Ask once before each run. It is true while runs come in quick succession, on a machine that has a second core. */
  isWorthUsing(): boolean {
    const now = performance.now();
    const runs = now - this.#burst.lastAt > LONGEST_GAP ? 1 : this.#burst.runs + 1;
    this.#burst = { runs, lastAt: now };
    return this.#worker !== undefined || (runs > MANY_RUNS && availableParallelism() > 1);
  }

  /** Resolves with all that the generator yields, or rejects with the message of what it throws. */
  async run(args: Args): Promise<Piece[]> {
    this.#worker ??= this.#start();
    this.#worker.postMessage({ args, isWhole: true } satisfies ThreadRequest);
    this.#worker.ref();
    clearTimeout(this.#idle);
    const reply = await new Promise<ThreadReply>((resolve, reject) => this.#pending.push({ resolve, reject }));
    if ('error' in reply) throw errorOf(reply);
    return reply.value as Piece[];
  }

  #start(): Worker {
    const worker = startWorker(this.#work);
    worker.on('message', (reply: ThreadReply) => {
      this.#pending.shift()?.resolve(reply);
      if (this.#pending.length > 0) return;
      worker.unref();
      this.#idle = setTimeout(() => this.#end(worker), IDLE_FOR).unref();
    });
    worker.on('error', (error) => this.#end(worker, error));
    worker.on('exit', (code) => this.#end(worker, new Error(`the thread ended with code ${code}`)));
    return worker;
  }

  #end(worker: Worker, error?: unknown): void {
    if (worker !== this.#worker) return;
    this.#worker = undefined;
    void worker.terminate();
    for (const { reject } of this.#pending.splice(0)) reject(error);
  }
}
