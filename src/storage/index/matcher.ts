import { setImmediate } from 'node:timers/promises';
import type { Clue } from '../../query/term.ts';
import type { Arrival } from '../contract.ts';
import { isSelected, type LogSelection } from '../selection.ts';
import { timelineNames, toArrival } from '../tables/arrival-log.ts';
import { encodeNumber } from '../tables/keys.ts';
import { isAckedRecord, timelineOf } from '../tables/record.ts';
import type { Tables } from '../tables/tables.ts';

/** How long a query may keep other work waiting, in milliseconds. */
const TIME_SLICE = 5;

/** Reads candidates from the store, and checks whether they really match the selection. */
export class Matcher {
  /** What the index is asked for. */
  readonly clue: Clue;
  /** The selection's timelines, by their keys. */
  readonly names: Map<string, string>;
  #sliceEnds = performance.now() + TIME_SLICE;

  constructor(
    private readonly tables: Tables,
    private readonly selection: LogSelection,
  ) {
    const { query, timelines } = selection;
    const stored = [...timelineNames(tables)];
    this.names = new Map(stored.filter(([, name]) => timelines?.includes(name) ?? true));
    const within: Clue = { kind: 'facet', facet: 'timeline', values: [...this.names.values()] };
    this.clue = this.names.size < stored.length ? { kind: 'all', clues: [query.clue, within] } : query.clue;
  }

  match(number: number): Arrival | undefined {
    const record = this.tables.records.get(encodeNumber(number));
    const timeline = record && this.names.get(timelineOf(record));
    if (!record || timeline === undefined) return undefined;
    const { ackState, query } = this.selection;
    if (isAckedRecord(record) ? ackState === 'unacked' || query.isUnread : ackState === 'acked') return undefined;
    const arrival = toArrival(this.tables, number, timeline, record);
    return arrival && isSelected(arrival, this.selection) ? arrival : undefined;
  }

  get isSliceOver(): boolean {
    return performance.now() > this.#sliceEnds;
  }

  async giveWay(): Promise<void> {
    await setImmediate();
    this.#sliceEnds = performance.now() + TIME_SLICE;
  }
}
