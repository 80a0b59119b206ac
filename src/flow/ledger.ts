import type { StateEntry, StatusStorage } from '../storage/contract.ts';
import { dayOf } from '../storage/optional.ts';
import { type Kept, statePages, statePrefix } from '../storage/state.ts';
import { timeOrderedUuid } from '../system/uuid.ts';
import type { Branch } from './branch.ts';

const DAY = 86_400_000;
const DAYS_KEPT = 30;
const SHEETS = statePrefix('figures');

/** What one rule has done on one branch of a batch. */
export interface RuleCount {
  rule: string;
  branch: Branch;
  time: number;
  /** How many statuses reached the rule, whether they matched its `when` or not. */
  saw: number;
  acted: number;
}

/** `lastActed` is in milliseconds since 1970, or 0 if the rule has not acted. */
export type RuleCounts = readonly [saw: number, acted: number, lastActed: number];
export const NO_FIGURES: RuleCounts = [0, 0, 0];

/** A part of one day's counts, by rule id. Each sheet is stored under one key. */
interface Sheet {
  key: string;
  day: number;
  figures: Record<string, RuleCounts>;
}

/**
 * Keeps the counts of all rules in one store. A storage cannot increment a number, so each commit borrows a sheet that
 * no other commit or process is writing, and stores that sheet's new totals. A rule's counts are the sum of all sheets.
 */
export class Ledger {
  static readonly #all = new WeakMap<StatusStorage, Ledger>();
  /** This process's sheets that no commit has borrowed, as they are in the store. */
  #free: Sheet[] = [];

  static of(storage: StatusStorage): Ledger {
    const ledger = Ledger.#all.get(storage) ?? new Ledger(storage);
    Ledger.#all.set(storage, ledger);
    return ledger;
  }

  private constructor(private readonly storage: StatusStorage) {}

  /** Returns the state entry that adds these counts, and a function to call once that entry is stored or refused. */
  post(counts: RuleCount[], time: number): { entry: StateEntry; settle(isStored: boolean): void } {
    const before = this.#borrow(dayOf(time));
    const after = { ...before, figures: { ...before.figures } };
    for (const { rule, saw, acted } of counts)
      after.figures[rule] = sum(after.figures[rule], [saw, acted, acted > 0 ? time : 0]);
    return { entry: entryOf(after), settle: (isStored) => void this.#free.push(isStored ? after : before) };
  }

  /** The figures of today and the 30 days before, by rule id. */
  async read(now: number): Promise<Map<string, RuleCounts>> {
    const totals = new Map<string, RuleCounts>();
    for await (const page of statePages(this.storage, { prefix: SHEETS, after: prefixOf(dayOf(now) - DAYS_KEPT) }))
      addUp(page, totals);
    return totals;
  }

  /**
   * Merges the sheets of each day that no commit can still be writing. Every short-lived command leaves a sheet behind.
   */
  async compact(now: number): Promise<void> {
    for (let day = dayOf(now) - DAYS_KEPT; day < dayOf(now) - 1; day++) {
      // The merge is one read and one write, so two processes that merge at once store the same result.
      const sheets = await this.storage.listState({ prefix: prefixOf(day), count: Number.MAX_SAFE_INTEGER });
      const [first, ...others] = sheets;
      if (!first || others.length === 0) continue;
      const joined = entryOf({ key: first.key, day, figures: Object.fromEntries(addUp(sheets, new Map())) });
      await this.storage.putState({ entries: [joined, ...others.map(({ key }) => ({ key, value: undefined }))] });
    }
  }

  #borrow(day: number): Sheet {
    const sheet = this.#free.pop();
    if (sheet?.day === day) return sheet;
    this.#free = this.#free.filter((other) => other.day === day);
    return { key: prefixOf(day) + timeOrderedUuid(), day, figures: {} };
  }
}

function prefixOf(day: number): string {
  return `${SHEETS}${String(Math.max(day, 0)).padStart(6, '0')}/`;
}

function entryOf({ key, day, figures }: Sheet): StateEntry {
  return { key, value: { value: figures, expires: (day + DAYS_KEPT + 1) * DAY } satisfies Kept };
}

function addUp(sheets: StateEntry[], totals: Map<string, RuleCounts>): Map<string, RuleCounts> {
  for (const { value } of sheets) {
    for (const [rule, figures] of Object.entries((value as Kept).value as Sheet['figures']))
      totals.set(rule, sum(totals.get(rule), figures));
  }
  return totals;
}

function sum(a: RuleCounts = NO_FIGURES, b: RuleCounts): RuleCounts {
  return [a[0] + b[0], a[1] + b[1], Math.max(a[2], b[2])];
}
