import { BadInputError, type Timeline } from 'busybird';
import type { FastifyInstance } from 'fastify';
import type { Catalog, Item, ReadCatalog } from './catalog.ts';
import { stateId, stateIn } from './names.ts';
import { API, DONE, numberIn, parametersOf } from './request.ts';
import { select, selectNamed } from './selection.ts';

type TagEdit = (timeline: Timeline, ids: string[]) => Promise<unknown>;

const ack: TagEdit = (timeline, ids) => timeline.ackStatuses({ ids });
const unack: TagEdit = (timeline, ids) => timeline.unackStatuses({ ids });

/** What adding (`a`) and removing (`r`) each state does. Apps send other tags too, which are ignored. */
const EDITS = new Map<string | undefined, Record<'a' | 'r', TagEdit>>([
  ['read', { a: ack, r: unack }],
  ['kept-unread', { a: unack, r: ack }],
  [
    'starred',
    { a: (timeline, ids) => timeline.starStatuses({ ids }), r: (timeline, ids) => timeline.unstarStatuses({ ids }) },
  ],
]);

/** The calls that mark items. */
export function editRoutes(app: FastifyInstance, readCatalog: ReadCatalog): void {
  app.post(`${API}/edit-tag`, async (request) => {
    const form = parametersOf(request);
    const editsOf = (key: 'a' | 'r'): TagEdit[] =>
      form.getAll(key).flatMap((tag) => EDITS.get(stateIn(tag))?.[key] ?? []);
    const catalog = await readCatalog();
    return apply([...editsOf('r'), ...editsOf('a')], selectNamed(catalog, form), catalog);
  });

  app.post(`${API}/mark-all-as-read`, async (request) => {
    const form = parametersOf(request);
    const stream = form.get('s');
    if (!stream) throw new BadInputError('s must name the stream to mark');
    const until = endOf(numberIn(form, 'ts'));
    const catalog = await readCatalog();
    async function* arrivedInTime(s: string): AsyncGenerator<Item> {
      for await (const item of select(catalog, new URLSearchParams({ s, xt: stateId('read') }))) {
        if (item.arrivedAt <= until) yield item;
      }
    }
    return apply([ack], arrivedInTime(stream), catalog);
  });
}

async function apply(edits: TagEdit[], items: AsyncIterable<Item>, catalog: Catalog): Promise<string> {
  const idsIn = new Map<Timeline, string[]>();
  for await (const item of items) {
    for (const timeline of await catalog.timelinesToMark(item)) {
      if (!idsIn.get(timeline)?.push(item.status.id)) idsIn.set(timeline, [item.status.id]);
    }
  }
  // Timelines are edited one at a time, so that starring the second copy of an entry sees the copy that starring the
  // first has already sent to `copy_starred_to`.
  for (const edit of edits) for (const [timeline, ids] of idsIn) await edit(timeline, ids);
  return DONE;
}

/**
 * Returns the last millisecond that `ts` covers. Apps send microseconds, milliseconds or seconds, and only the
 * magnitude tells which.
 */
function endOf(ts: number | undefined): number {
  if (!ts) return Infinity;
  return ts >= 1e15 ? ts / 1000 : ts >= 1e12 ? ts : ts * 1000 + 999;
}
