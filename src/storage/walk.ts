import { setImmediate } from 'node:timers/promises';
import type { Arrival, ArrivalArgs, StatusStorage } from './contract.ts';

const PAGE = 200;
/** How long the consumer may keep other work waiting, in milliseconds. */
const TIME_SLICE = 5;

/**
 * Reads the arrival log a page at a time, letting other work run in between. What arrives meanwhile is left out.
 *
 * @example
 * for await (const { status } of walkArrivals(storage, { timelines: ['home'], newestFirst: true })) show(status);
 */
export async function* walkArrivals(
  storage: StatusStorage,
  args: Omit<ArrivalArgs, 'count'> = {},
): AsyncGenerator<Arrival> {
  const range = { ...args, before: args.before ?? (await storage.getLastArrival()) + 1, count: PAGE };
  for (;;) {
    let sliceEnds = performance.now() + TIME_SLICE;
    const page = await storage.getArrivals(range);
    for (const arrival of page) {
      yield arrival;
      if (performance.now() > sliceEnds) sliceEnds = await setImmediate().then(() => performance.now() + TIME_SLICE);
    }
    const last = page[PAGE - 1];
    if (!last) return;
    range[args.newestFirst ? 'before' : 'after'] = last.number;
    await setImmediate();
  }
}
