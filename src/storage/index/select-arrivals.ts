import type { Arrival } from '../contract.ts';
import type { LogSelection } from '../selection.ts';
import { decodeNumber, encodeNumber } from '../tables/keys.ts';
import type { Tables } from '../tables/tables.ts';
import { lastArrival } from '../tables/timeline-edit.ts';
import { TimelineView } from '../tables/timeline-view.ts';
import { Matcher } from './matcher.ts';
import type { IndexReader } from './reader.ts';

const TAIL_PAGE = 500;
/** Up to this many unacked statuses are scanned directly, because the index does not record acks. */
const FEW_UNACKED = 5000;

/** The next arrival numbers that may match, the highest first. No other number at or above `floor` can match. */
interface CandidateRange {
  numbers: ArrayLike<number> & Iterable<number>;
  floor: number;
}

/** The arrivals that match, the latest first. Older segments are looked at only when they are reached. */
export async function* selectFromLog(
  tables: Tables,
  reader: IndexReader,
  selection: LogSelection,
): AsyncGenerator<Arrival> {
  const matcher = new Matcher(tables, selection);
  const found = new Map<number, Float64Array>();

  const nextRound = (before: number): CandidateRange => {
    const { upTo, segments } = reader.manifest();
    if (before > upTo + 1) {
      const numbers = numbersBetween(tables, upTo, before, TAIL_PAGE);
      return { numbers, floor: numbers[TAIL_PAGE - 1] ?? upTo + 1 };
    }
    // A segment may hold statuses of any age, as an edited one is indexed again.
    const reaching = segments.filter(({ min }) => min < before).sort((a, b) => b.max - a.max);
    const floor = (reaching.filter(({ max }) => max < before - 1)[0]?.max ?? 0) + 1;
    const lists = reaching
      .filter(({ max }) => max >= floor)
      .map((info) => {
        if (!found.has(info.id)) {
          const { count, arrival } = reader.candidates(info, matcher.clue);
          found.set(
            info.id,
            new Float64Array(count).map((_, index) => arrival(index)),
          );
        }
        return found.get(info.id) ?? new Float64Array();
      });
    return { numbers: descending([...lists, reader.stale(upTo)], floor, before), floor };
  };

  let before = Math.min(selection.before ?? Infinity, lastArrival(tables) + 1);
  const unacked =
    selection.ackState === 'unacked' || selection.query.isUnread ? fewUnacked(tables, matcher) : undefined;
  while (before > 1) {
    const { numbers, floor } = unacked ? { numbers: descending(unacked, 1, before), floor: 1 } : nextRound(before);
    for (const number of numbers) {
      const arrival = number < before ? matcher.match(number) : undefined;
      before = number;
      if (selection.signal?.aborted) return;
      if (arrival) yield arrival;
      if (matcher.isSliceOver) await matcher.giveWay();
    }
    before = floor;
  }
}

/** The arrival numbers of the stored statuses between `after` and `before`, the highest first. */
export function numbersBetween({ records }: Tables, after: number, before: number, most: number): number[] {
  const numbers: number[] = [];
  for (const { key } of records.range(encodeNumber(before - 1), encodeNumber(after), { reverse: true })) {
    if (numbers.push(decodeNumber(key)) === most) break;
  }
  return numbers;
}

function fewUnacked(tables: Tables, { names }: Matcher): number[][] | undefined {
  const views = Array.from(names.values(), (name) => new TimelineView(tables, name));
  const count = views.reduce((sum, view) => sum + view.unackedCounts().total, 0);
  return count <= FEW_UNACKED ? views.map((view) => view.walk('unacked', undefined, Infinity)) : undefined;
}

function descending(lists: (number[] | Float64Array)[], floor: number, before: number): Float64Array {
  const all = new Float64Array(lists.reduce((sum, { length }) => sum + length, 0));
  let count = 0;
  let isRising = true;
  for (const list of lists) {
    for (const number of list) {
      if (number < floor || number >= before) continue;
      isRising &&= number >= (all[count - 1] ?? 0);
      all[count++] = number;
    }
  }
  return (isRising ? all.subarray(0, count) : all.subarray(0, count).sort()).reverse();
}
