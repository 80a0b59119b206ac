/** Changes many statuses, in several commits. */
import type { AckState } from '../contract.ts';
import { UnreadableError } from './damage.ts';
import type { Position } from './order-index.ts';
import { lastArrival, type TimelineEdit } from './timeline-edit.ts';
import type { TimelineView } from './timeline-view.ts';
import type { Writer } from './writer.ts';

/** How many statuses one commit of a large ack or delete changes, so that other requests can run in between. */
const SLICE = 1000;

/** Changes one status, and says whether it counts. */
export type Action = (edit: TimelineEdit, arrival: number) => boolean;

export async function actOnEach(writer: Writer, view: TimelineView, ids: string[], action: Action): Promise<number> {
  let total = 0;
  for (let at = 0; at < ids.length; at += SLICE) {
    total += await writer.alone(view, (edit) =>
      count(ids.slice(at, at + SLICE), (id) => {
        const arrival = view.find(id);
        return arrival !== 0 && actIfReadable(action, edit, arrival);
      }),
    );
  }
  return total;
}

/** Acts on a timeline from `maxId` or the top downwards. What arrives in the meantime is left alone. */
export async function sweep(
  writer: Writer,
  view: TimelineView,
  ackState: AckState,
  maxId: string | undefined,
  action: Action,
): Promise<number> {
  let total = 0;
  let newest: number | undefined;
  let resume: Position | undefined;
  do {
    const from = resume;
    total += await writer.alone(view, (edit) => {
      const limit = newest ?? lastArrival(view.tables);
      const arrivals = from ? view.walk(ackState, from, SLICE + 1) : view.page({ ackState, maxId, count: SLICE + 1 });
      const [next] = arrivals.splice(SLICE);
      newest = limit;
      resume = next === undefined ? undefined : view.position(next);
      return count(arrivals, (arrival) => arrival <= limit && actIfReadable(action, edit, arrival));
    });
  } while (resume);
  return total;
}

/** An action reads its status before it writes, so one that finds it damaged has changed nothing. */
function actIfReadable(action: Action, edit: TimelineEdit, arrival: number): boolean {
  try {
    return action(edit, arrival);
  } catch (error) {
    if (error instanceof UnreadableError) return false;
    throw error;
  }
}

export function count<T>(items: T[], act: (item: T, index: number) => boolean): number {
  return items.filter(act).length;
}
