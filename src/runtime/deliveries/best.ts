import { sortStatuses } from '../../status/order.ts';
import type { Arrival } from '../../storage/contract.ts';

/** Sorts arrivals, given the earliest first, as `order=level` does. Of two from the same second, the later is the newer. */
export function bestArrivalsFirst(arrivals: Arrival[]): Arrival[] {
  const byStatus = new Map(arrivals.toReversed().map((arrival) => [arrival.status, arrival]));
  return sortStatuses([...byStatus.keys()], 'level').flatMap((status) => byStatus.get(status) ?? []);
}
