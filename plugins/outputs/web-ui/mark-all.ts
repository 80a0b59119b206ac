import { randomUUID } from 'node:crypto';
import { BadInputError, type Context, parseDate, selectArrivals } from 'busybird';
import type { View } from './views.ts';

const UNDO_WITHIN = 86_400_000;

type Marked = [timeline: string, ids: string[]][];

/**
 * Acks a view's statuses that had arrived by the arrival number `asOf` and were created before the time `before`.
 * Resolves with their count, their ids, and the key that `undoMarking` needs to unack them.
 */
export async function markAllRead(
  { parsed, timelines }: View,
  { asOf, before }: { asOf: number; before: number },
  { state }: Context,
): Promise<{ count: number; marked: Marked; undo: string }> {
  const marked: Marked = [];
  for (const { name, storage } of timelines) {
    const ids: string[] = [];
    const selection = { query: parsed, timelines: [name], ackState: 'unacked', before: asOf + 1 } as const;
    for await (const { status } of selectArrivals(storage, selection)) {
      if ((parseDate(status.created_at)?.time ?? 0) < before) ids.push(status.id);
    }
    marked.push([name, ids]);
  }
  const undo = randomUUID();
  await state.set(`undo ${undo}`, marked, { ttl: UNDO_WITHIN });
  const counts = await Promise.all(timelines.map((one, index) => one.ackStatuses({ ids: marked[index]?.[1] ?? [] })));
  return { count: counts.reduce((sum, count) => sum + count, 0), marked, undo };
}

export async function undoMarking(undo: string, { state, main }: Context): Promise<void> {
  const marked = await state.get<Marked>(`undo ${undo}`);
  if (!marked) throw new BadInputError('that can no longer be undone');
  for (const [name, ids] of marked) await main.getTimeline(name)?.unackStatuses({ ids });
  await state.delete(`undo ${undo}`);
}
