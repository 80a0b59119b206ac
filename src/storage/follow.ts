import { setImmediate } from 'node:timers/promises';
import type { Arrival, StatusStorage } from './contract.ts';

const PAGE = 50;

/** The reads in progress, by where they start. Followers that have caught up all ask for the same page. */
const reads = new WeakMap<StatusStorage, Map<number, Promise<Arrival[]>>>();

/**
 * Gives every arrival above `after`, and then each new one, until the signal aborts. It reads only as fast as it is
 * consumed. Followers share the objects that it gives, so they must not change them.
 *
 * @example
 * const after = await storage.getLastArrival();
 * for await (const { status } of followArrivals(storage, { after, signal })) console.log(status.text);
 */
export async function* followArrivals(
  storage: StatusStorage,
  { after, signal }: { after: number; signal: AbortSignal },
): AsyncGenerator<Arrival> {
  const shared = reads.get(storage) ?? new Map<number, Promise<Arrival[]>>();
  reads.set(storage, shared);
  let position = after;
  let behind = true;
  let wake: (() => void) | undefined;
  const notice = (): void => {
    // A read that began before a commit may lack it.
    shared.clear();
    behind = true;
    wake?.();
  };
  const changes = storage.changes.subscribe(notice);
  signal.addEventListener('abort', notice);
  notice();
  try {
    while (!signal.aborted && !changes.closed) {
      behind = false;
      const page = await readPage(storage, shared, position);
      for (const arrival of page) if (!signal.aborted) yield arrival;
      position = page.at(-1)?.number ?? position;
      if (page.length === PAGE) await setImmediate();
      else if (!behind) await new Promise<void>((resolve) => (wake = resolve));
    }
  } finally {
    changes.unsubscribe();
    signal.removeEventListener('abort', notice);
  }
}

function readPage(storage: StatusStorage, shared: Map<number, Promise<Arrival[]>>, after: number): Promise<Arrival[]> {
  const read = shared.get(after) ?? storage.getArrivals({ after, count: PAGE }).finally(() => shared.delete(after));
  shared.set(after, read);
  return read;
}
