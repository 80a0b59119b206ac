import { createRequire } from 'node:module';
import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import type { Work } from './protocol.ts';

/** In milliseconds: long enough to serve a round of polls, after which a worker's memory goes back to the system. */
export const IDLE_FOR = 3000;

/** Starts a worker that answers each `Order` with a `Reply`. */
export function startWorker(workerData: Work): Worker {
  const main = fileURLToPath(new URL(`main${extname(import.meta.url)}`, import.meta.url));
  // Flags such as `--input-type` and `--inspect` are meant for the main thread alone.
  const options = { workerData, execArgv: [] };
  const isCompiled = ![main, workerData.module].some((file) => /\.[cm]?ts$/.test(file));
  const worker = isCompiled ? new Worker(main, options) : new Worker(throughJiti(main), { ...options, eval: true });
  // A run in progress gets the error too. One that comes as the thread is being ended concerns nobody.
  return worker.on('error', () => undefined);
}

/** A script that loads a file which is, or imports, TypeScript. */
function throughJiti(file: string): string {
  const [jiti, path] = [createRequire(import.meta.url).resolve('jiti'), file].map((text) => JSON.stringify(text));
  return `require(${jiti}).createJiti(${path}, { tryNative: false }).import(${path})`;
}
