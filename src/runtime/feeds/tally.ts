import type { StateEntry } from '../../storage/contract.ts';
import { dayOf } from '../../storage/optional.ts';
import type { StateSpace } from '../../storage/state.ts';

export const TALLY_SPAN = 30 * 86_400_000;
const KEY = 'tally';

interface DailyCounts {
  lastEntryAt?: number;
  /** For each day since 1970 on which entries came: how many, and how many of them no timeline kept. */
  days: Record<number, [came: number, dropped: number]>;
}

/** How much one feed has brought lately. */
export class Tally {
  /** What has been counted, but not yet saved. */
  #unsaved: DailyCounts = { days: {} };

  constructor(private readonly memory: StateSpace) {}

  add(time: number, { count, dropped, lastEntryAt }: { count: number; dropped: number; lastEntryAt: number }): void {
    if (count > 0) this.#unsaved = sum(this.#unsaved, { lastEntryAt, days: { [dayOf(time)]: [count, dropped] } }, time);
  }

  async read(now: number): Promise<{ lastEntryAt: number | undefined; came: number; dropped: number }> {
    const { lastEntryAt, days } = await this.#total(now);
    const total = (column: 0 | 1): number => Object.values(days).reduce((count, day) => count + day[column], 0);
    return { lastEntryAt, came: total(0), dropped: total(1) };
  }

  /** Returns the state entries that save the counts. The counts are treated as saved from then on. */
  async flush(now: number): Promise<StateEntry[]> {
    if (this.#unsaved.lastEntryAt === undefined) return [];
    const total = await this.#total(now);
    this.#unsaved = { days: {} };
    return [this.memory.entry(KEY, total)];
  }

  /** Initialises the tally with the counts from a migration. */
  inherit(lastEntryAt: number, days: DailyCounts['days']): StateEntry {
    return this.memory.entry(KEY, { lastEntryAt, days } satisfies DailyCounts);
  }

  async #total(now: number): Promise<DailyCounts> {
    return sum((await this.memory.get<DailyCounts>(KEY)) ?? { days: {} }, this.#unsaved, now);
  }
}

function sum(a: DailyCounts, b: DailyCounts, now: number): DailyCounts {
  const days: DailyCounts['days'] = {};
  for (const [day, [came, dropped]] of [...Object.entries(a.days), ...Object.entries(b.days)]) {
    const [cameBefore, droppedBefore] = days[Number(day)] ?? [0, 0];
    if (Number(day) >= dayOf(now - TALLY_SPAN)) days[Number(day)] = [cameBefore + came, droppedBefore + dropped];
  }
  const times = [a.lastEntryAt ?? [], b.lastEntryAt ?? []].flat();
  return { lastEntryAt: times.length > 0 ? Math.max(...times) : undefined, days };
}
