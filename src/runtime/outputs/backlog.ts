import type { RuntimeKeys } from '../../config/runtime-keys.ts';
import type { Arrival, StatusStorage } from '../../storage/contract.ts';
import { walkArrivals } from '../../storage/walk.ts';

/** The part of the arrival log that one output wants. It is read from the store as it is needed. */
export class Backlog {
  constructor(
    private readonly storage: StatusStorage,
    private readonly keys: RuntimeKeys<'output'>,
  ) {}

  wants({ timeline, origin, arrivedAcked, status }: Arrival): boolean {
    const { from, when, include_backfill, include_acked } = this.keys;
    if (origin === 'import' || (origin === 'backfill' && !include_backfill) || (arrivedAcked && !include_acked))
      return false;
    return (from?.includes(timeline) ?? true) && (when?.(status) ?? true);
  }

  /** Up to `count` of those with numbers above `after`, and up to `end`. */
  async take(count: number, after: number, end: number): Promise<Arrival[]> {
    const taken: Arrival[] = [];
    // The next one is usually wanted, so a single one is first looked for without reading a whole page.
    if (count === 1) {
      const [next] = await this.storage.getArrivals({ after, before: end + 1, count, timelines: this.keys.from });
      if (!next || this.wants(next)) return next ? [next] : [];
    }
    for await (const arrival of this.#walk(after, end + 1)) if (taken.push(arrival) === count) break;
    return taken;
  }

  async size(after: number): Promise<number> {
    let size = 0;
    for await (const _ of this.#walk(after)) size += 1;
    return size;
  }

  async *#walk(after: number, before?: number): AsyncGenerator<Arrival> {
    for await (const arrival of walkArrivals(this.storage, { after, before, timelines: this.keys.from })) {
      if (this.wants(arrival)) yield arrival;
    }
  }
}
