import type { MoveArgs } from '../contract.ts';
import { readArrivals } from './arrival-log.ts';
import { readRecord } from './record.ts';
import { entryOf } from './timeline-edit.ts';
import type { TimelineView } from './timeline-view.ts';
import type { Writer } from './writer.ts';

const SLICE = 1000;

/** Moves a slice at a time. After a crash, the same call moves the rest. */
export async function moveStatuses(
  writer: Writer,
  from: TimelineView,
  to: TimelineView,
  args: MoveArgs,
): Promise<number> {
  const { upTo = Infinity, retrace } = args;
  let total = 0;
  for (let after = 0; ; ) {
    const slice = await readArrivals(from.tables, { timelines: [from.name], after, before: upTo + 1, count: SLICE });
    if (slice.length === 0) return total;
    after = slice.at(-1)?.number ?? after;
    total += await writer.between(from, to, (source, target) => {
      const present = slice.filter(({ number, status }) => from.find(status.id) === number);
      for (const { number } of present) {
        const read = readRecord(from.record(number));
        if (!read) continue;
        const { record, status, trace } = read;
        while (to.find(status.id)) status.id += `@${from.name}`;
        source.remove(number);
        target.adopt(number, record, entryOf(to, status, trace === undefined ? undefined : retrace(trace)));
      }
      return present.length;
    });
  }
}
