import { isAcked, levelOf, type StoredStatus, type Timeline, walkArrivals } from 'busybird';

const UNACKED_PAGE = 50;

/** Where a page starts: at the top of the unacked or the acked statuses, or at one of them. */
export interface Place {
  ackState: 'unacked' | 'acked';
  maxId?: string;
}

export interface TimelinePage {
  statuses: StoredStatus[];
  next: Place | undefined;
}

/**
 * A page of what had arrived by `asOf`. The next page starts at a status that is not shown yet, since one that is shown
 * may be acked, and move. If it has moved all the same, this starts again from the top, and the script skips repeats.
 */
export async function readPage(
  timeline: Timeline,
  place: Place,
  asOf: number,
  ackedPage: number,
): Promise<TimelinePage> {
  const { ackState, maxId } = place;
  const size = ackState === 'acked' ? ackedPage : UNACKED_PAGE;
  const found = await timeline.getStatuses({ ackState, maxId, count: size + 1 });
  if (found.length === 0 && maxId !== undefined) return readPage(timeline, { ackState }, asOf, ackedPage);

  const later = await arrivedAfter(timeline, asOf);
  const [following] = found.splice(size);
  const statuses = found.filter(({ id }) => !later.has(id));
  if (following) return { statuses, next: { ackState, maxId: following.id } };
  if (ackState === 'acked') return { statuses, next: undefined };
  const acked = await readPage(timeline, { ackState: 'acked' }, asOf, ackedPage);
  return { statuses: [...statuses, ...acked.statuses], next: acked.next };
}

/** How many statuses at this level or above have come since `asOf`, and are unacked. */
export async function countNews(timeline: Timeline, asOf: number, level: number): Promise<number> {
  let count = 0;
  for await (const { status } of walkArrivals(timeline.storage, { timelines: [timeline.name], after: asOf })) {
    if (!isAcked(status) && levelOf(status) >= level) count += 1;
  }
  return count;
}

/** Acks all that had arrived by `asOf`, whatever its date, and nothing that came later. */
export async function ackArrived(timeline: Timeline, asOf: number): Promise<number> {
  const { total } = await timeline.getUnackedCounts();
  const range = { timelines: [timeline.name], before: asOf + 1, ackState: 'unacked', newestFirst: true } as const;
  const ids: string[] = [];
  for await (const { status } of walkArrivals(timeline.storage, range)) if (ids.push(status.id) >= total) break;
  return timeline.ackStatuses({ ids });
}

async function arrivedAfter({ storage, name }: Timeline, after: number): Promise<Set<string>> {
  const ids = new Set<string>();
  for await (const { status } of walkArrivals(storage, { timelines: [name], after })) ids.add(status.id);
  return ids;
}
