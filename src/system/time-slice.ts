import { setImmediate } from 'node:timers/promises';

/** In milliseconds. */
const LENGTH = 10;
/** The clock is checked after this many items, so a shorter list is never interrupted. */
export const ITEMS_AT_ONCE = 32;

/**
 * Lets one piece of work hold the process for a moment at a time.
 *
 * @example
 * const slice = new TimeSlice();
 * const parsed = await slice.map(lines, parse);
 */
export class TimeSlice {
  #began = performance.now();

  get isUp(): boolean {
    return performance.now() - this.#began > LENGTH;
  }

  /** Yields to the event loop, and then starts a new time slice. */
  async next(): Promise<void> {
    await setImmediate();
    this.#began = performance.now();
  }

  async each<T>(items: readonly T[], visit: (item: T, index: number) => void): Promise<void> {
    for (let index = 0; index < items.length; index++) {
      if (index > 0 && index % ITEMS_AT_ONCE === 0 && this.isUp) await this.next();
      visit(items[index] as T, index);
    }
  }

  async map<T, U>(items: readonly T[], convert: (item: T, index: number) => U): Promise<U[]> {
    const results: U[] = [];
    await this.each(items, (item, index) => results.push(convert(item, index)));
    return results;
  }

  async filter<T>(items: readonly T[], accept: (item: T) => boolean): Promise<T[]> {
    const accepted: T[] = [];
    await this.each(items, (item) => accept(item) && accepted.push(item));
    return accepted;
  }

  /** The values that `pick` gives for the items. */
  async setOf<T, U>(items: readonly T[], pick: (item: T) => U): Promise<Set<U>> {
    const values = new Set<U>();
    await this.each(items, (item) => values.add(pick(item)));
    return values;
  }
}
