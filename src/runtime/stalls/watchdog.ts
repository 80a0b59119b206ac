import type { Session } from 'node:inspector';
import { Worker } from 'node:worker_threads';

/** How often the main thread shows that it is alive, in ms. */
export const BEAT_EVERY = 250;

/** How often its stack is sampled while a beat is overdue, in ms. */
export const SAMPLE_EVERY = 50;

/** What the two threads share. Each array has one cell. */
export interface Pulse {
  /** The `hrtime` of the last beat. */
  beatAt: BigInt64Array;
  /** The ms since then, less any in which the whole process stood still. */
  watched: Int32Array;
  /** 1 while a sample has been requested and not yet taken, as during a call into native code. */
  isAsked: Int32Array;
}

interface Orders extends Pulse {
  expression: string;
  beatEvery: number;
  sampleEvery: number;
}

export function createPulse(): Pulse {
  const cell = (): SharedArrayBuffer => new SharedArrayBuffer(8);
  return { beatAt: new BigInt64Array(cell()), watched: new Int32Array(cell()), isAsked: new Int32Array(cell()) };
}

/** Starts a thread that has the main one evaluate `expression`, on top of whatever it is running, while a beat is overdue. */
export function startWatchdog(pulse: Pulse, expression: string): Worker {
  const workerData: Orders = { ...pulse, expression, beatEvery: BEAT_EVERY, sampleEvery: SAMPLE_EVERY };
  // As text it needs no module loader, which saves memory. Without flags or environment it preloads nothing.
  const source = `(${watch})(require('node:worker_threads').workerData, require('node:inspector').Session)`;
  const resourceLimits = { maxYoungGenerationSizeMb: 1 };
  const worker = new Worker(source, { eval: true, workerData, execArgv: [], env: {}, resourceLimits });
  worker.unref();
  return worker;
}

/** Runs in the other thread, so it can use nothing else from this file. */
function watch(orders: Orders, Inspector: typeof Session): void {
  const { beatAt, watched, isAsked, expression, beatEvery, sampleEvery } = orders;
  const since = (time: bigint): number => Number(process.hrtime.bigint() - time) / 1e6;
  const patience = beatEvery + sampleEvery;
  const neverNotified = new Int32Array(new SharedArrayBuffer(4));
  let [lastBeat, total, pause, pausedAt] = [0n, 0, 0, process.hrtime.bigint()];
  for (;;) {
    const beat = Atomics.load(beatAt, 0);
    const [age, slept] = [since(beat), since(pausedAt)];
    pausedAt = process.hrtime.bigint();
    // If this thread is late too, the process was stopped or the machine slept, which is nobody's fault.
    const isOnTime = slept < pause + beatEvery;
    if (beat !== lastBeat) total = 0;
    if (isOnTime) total += beat === lastBeat ? slept : age;
    lastBeat = beat;
    Atomics.store(watched, 0, total);

    if (age >= patience && Atomics.exchange(isAsked, 0, 1) === 0) {
      // Node waits at exit for a session that is still open, and says so. This one does not wait for its answer.
      const session = new Inspector();
      session.connectToMainThread();
      session.post('Runtime.evaluate', { expression, silent: true });
      session.disconnect();
    }
    pause = Math.max(patience - age, sampleEvery);
    Atomics.wait(neverNotified, 0, 0, pause);
  }
}
