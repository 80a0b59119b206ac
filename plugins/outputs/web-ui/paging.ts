import { type Main, type StoredStatus, selectArrivals, sortStatuses, type Timeline, walkArrivals } from 'busybird';
import type { View } from './views.ts';

const UNACKED_PAGE = 50;
const SEARCH_PAGE = 20;

/**
 * The position at which a page of a view starts. A view lists its unacked statuses first and then its acked ones, but a
 * search mixes them.
 */
export interface PagePosition {
  /** The position of the arrival log at which the view was opened. Statuses that arrived later are left out. */
  asOf: number;
  /** Undefined means newest first. */
  order?: 'level' | 'oldest';
  unread: boolean;
  isInAcked?: boolean;
  /** The timelines that have more statuses, each with the id from which to continue. Undefined on the first page. */
  from?: [timeline: string, id: string][];
}

export interface ListedStatus {
  timeline: string;
  status: StoredStatus;
}

export interface ViewPage {
  listed: ListedStatus[];
  next: PagePosition | undefined;
}

/**
 * Reads one page of a view. The next page's position names statuses that have not been shown yet, because a shown
 * status may be acked and so move in its timeline.
 */
export async function readPage(view: View, place: PagePosition, main: Main): Promise<ViewPage> {
  if (view.isSearch && !place.order) return readResults(view, place, main);
  const ackedPage = Number(main.getTimelineConfig(view.name.timeline ?? '', 'acked_statuses_load_count') ?? 20);
  const size = place.isInAcked ? ackedPage : UNACKED_PAGE;
  const starts = new Map(place.from);
  const open = view.timelines.filter(({ name }) => !place.from || starts.has(name));
  const queues = await Promise.all(open.map((one) => readTimeline(one, view, place, starts.get(one.name), size + 1)));
  const taken = merge(queues, size, place);
  const later = await arrivedAfter(view, place.asOf, main);
  const listed = taken.filter(({ timeline, status }) => !later.has(`${timeline}/${status.id}`));

  const from = queues.flatMap(([head]) => (head ? [[head.timeline, head.status.id] satisfies [string, string]] : []));
  if (from.length > 0) return { listed, next: { ...place, from } };
  if (place.isInAcked || place.unread || view.isSearch) return { listed, next: undefined };
  const acked = await readPage(view, { ...place, isInAcked: true, from: undefined }, main);
  return { listed: [...listed, ...acked.listed], next: acked.next };
}

/** If the status `maxId` has moved anyway, this starts again from the top, and the browser script skips the repeats. */
async function readTimeline(
  timeline: Timeline,
  view: View,
  place: PagePosition,
  maxId: string | undefined,
  count: number,
): Promise<ListedStatus[]> {
  const ackState = place.isInAcked ? 'acked' : view.isSearch && !place.unread ? 'any' : 'unacked';
  const { order } = place;
  const found = await timeline.getStatuses({ ackState, maxId, count, query: view.query, order });
  if (found.length === 0 && maxId !== undefined) return readTimeline(timeline, view, place, undefined, count);
  return found.map((status) => ({ timeline: timeline.name, status }));
}

/** Merges the timelines' sorted queues, removing and returning the first `size` statuses. */
function merge(queues: ListedStatus[][], size: number, { order }: PagePosition): ListedStatus[] {
  const taken: ListedStatus[] = [];
  while (taken.length < size) {
    const heads = queues.flatMap(([head]) => head?.status ?? []);
    const [status] = sortStatuses(heads, order);
    const first = queues.find(([head]) => head && head.status === status)?.shift();
    if (!first) break;
    taken.push(first);
  }
  return taken;
}

/** Reads a page of search results, which lists the latest arrival first, whether or not it is read. */
async function readResults({ parsed, timelines }: View, place: PagePosition, { storage }: Main): Promise<ViewPage> {
  const listed: ListedStatus[] = [];
  for await (const { number, timeline, status } of selectArrivals(storage, {
    query: parsed,
    timelines: timelines.map(({ name }) => name),
    ackState: place.unread ? 'unacked' : 'any',
    before: place.asOf + 1,
  })) {
    if (listed.length === SEARCH_PAGE) return { listed, next: { ...place, asOf: number } };
    listed.push({ timeline, status });
  }
  return { listed, next: undefined };
}

async function arrivedAfter({ timelines }: View, after: number, { storage }: Main): Promise<Set<string>> {
  const keys = new Set<string>();
  const range = { timelines: timelines.map(({ name }) => name), after };
  for await (const { timeline, status } of walkArrivals(storage, range)) keys.add(`${timeline}/${status.id}`);
  return keys;
}
