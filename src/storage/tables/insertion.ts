import { ITEMS_AT_ONCE, type TimeSlice } from '../../system/time-slice.ts';
import type { Insertion } from '../contract.ts';
import { prepareState } from './state.ts';
import { entryOf, type NewEntry, newEntryOf } from './timeline-edit.ts';
import type { TimelineView } from './timeline-view.ts';
import type { TimelineWork } from './writer.ts';

/**
 * Serialises an insertion in time slices before its transaction begins, because a transaction blocks all other work.
 */
export class PreparedInsertion {
  readonly #entries: NewEntry[] = [];
  readonly #stateWrites: (() => void)[] = [];

  constructor(
    readonly view: TimelineView,
    private readonly insertion: Insertion,
    private readonly now: number,
  ) {}

  /** Continues the preparation. Returns false if the time slice ended before it was complete. */
  advance(slice: Pick<TimeSlice, 'isUp'>): boolean {
    const { statuses, traces, state, origin = 'live' } = this.insertion;
    for (let at = this.#entries.length; at < statuses.length; at++) {
      const entry = entryOf(this.view, statuses[at] as (typeof statuses)[number], traces?.[at]);
      if (this.#entries.push(newEntryOf(this.view, entry, origin, this.now)) % (2 * ITEMS_AT_ONCE) === 0 && slice.isUp)
        return false;
    }
    for (let at = this.#stateWrites.length * ITEMS_AT_ONCE; at < state.length; at += ITEMS_AT_ONCE) {
      this.#stateWrites.push(prepareState(this.view.tables.state, state.slice(at, at + ITEMS_AT_ONCE)));
      if (at > 0 && slice.isUp) return false;
    }
    return true;
  }

  readonly work: TimelineWork = (edit) => {
    for (const write of this.#stateWrites) write();
    return this.#entries.reduce((count, entry) => count + Number(edit.insert(entry)), 0);
  };
}
