import { setImmediate } from 'node:timers/promises';
import type { Arrival, ArrivalArgs, StatusStorage } from './contract.ts';

const PAGE = 200;

/** Reads the arrival log a page at a time, letting other work run in between. What arrives meanwhile is left out. */
export async function* walkArrivals(
  storage: StatusStorage,
  args: Omit<ArrivalArgs, 'count'> = {},
): AsyncGenerator<Arrival> {
  const range = { ...args, before: args.before ?? (await storage.getLastArrival()) + 1, count: PAGE };
  for (;;) {
    const page = await storage.getArrivals(range);
    yield* page;
    const last = page[PAGE - 1];
    if (!last) return;
    range[args.newestFirst ? 'before' : 'after'] = last.number;
    await setImmediate();
  }
}
