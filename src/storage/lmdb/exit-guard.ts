import { isMainThread } from 'node:worker_threads';

let writesInFlight = 0;

/**
 * Keeps `process.exit` from freezing the process during a write. Node waits at exit for LMDB's writer thread, which
 * holds the store's lock and waits for JavaScript that will never run again. The write has not been confirmed, so
 * killing the process loses nothing.
 */
export function guardExit<T>(write: Promise<T>): Promise<T> {
  if (!isMainThread) return write;
  // It is added this late so that the program's own listeners come first.
  if (writesInFlight++ === 0) process.on('exit', kill);
  return write.finally(() => {
    if (--writesInFlight === 0) process.off('exit', kill);
  });
}

function kill(): void {
  process.kill(process.pid, 'SIGKILL');
  // The first process of a container cannot kill itself.
  process.abort();
}
