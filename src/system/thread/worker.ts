import { createRequire } from 'node:module';
import { extname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import type { ThreadTask } from './protocol.ts';

/** In milliseconds: long enough to serve a round of polls, after which a worker's memory goes back to the system. */
export const IDLE_FOR = 3000;

const loaders = new Map<string, string>();

/** From now on, a thread loads this file by the `importInThread` of the module at the URL `loader`. */
export function setThreadLoader(file: string, loader: string): void {
  loaders.set(file, loader).set(pathToFileURL(file).href, loader);
}

/** Starts a worker that answers each `ThreadRequest` with a `ThreadReply`. */
export function startWorker(work: ThreadTask): Worker {
  const workerData: ThreadTask = { ...work, loader: loaders.get(work.module) };
  const main = fileURLToPath(new URL(`main${extname(import.meta.url)}`, import.meta.url));
  // Flags such as `--input-type` and `--inspect` are meant for the main thread alone.
  const options = { workerData, execArgv: [] };
  const isCompiled = ![main, workerData.loader ?? work.module].some((file) => /\.[cm]?ts$/.test(file));
  const worker = isCompiled ? new Worker(main, options) : new Worker(throughJiti(main), { ...options, eval: true });
  // A run in progress has its own error listener. An error during shutdown can be ignored.
  return worker.on('error', () => undefined);
}

/** A script that loads a file which is, or imports, TypeScript. */
function throughJiti(file: string): string {
  const [jiti, path] = [createRequire(import.meta.url).resolve('jiti'), file].map((text) => JSON.stringify(text));
  return `require(${jiti}).createJiti(${path}, { tryNative: false }).import(${path})`;
}
