import { type Observable, Subject } from 'rxjs';
import { formatDate } from '../../status/date.ts';
import { BadInputError, describe } from '../../status/errors.ts';
import { isRecord, parseJson, stringifyJson } from '../../status/json.ts';
import { normalizeId, normalizeStatus } from '../../status/normalize.ts';
import { isAcked, type Status, type StoredStatus, withBusybird } from '../../status/status.ts';
import type { Clock } from '../../system/clock.ts';
import { readIds, readPage, readPut } from '../arguments.ts';
import type {
  AckArgs,
  AckState,
  Arrival,
  ArrivalArgs,
  Containment,
  ContainsArgs,
  DeleteArgs,
  EditArgs,
  GetArgs,
  Id,
  Ids,
  In,
  ListStateArgs,
  PutArgs,
  PutExtras,
  StateEntry,
  StatusStorage,
  UnackedCounts,
} from '../contract.ts';
import { readArrivals, timelineNames } from './arrival-log.ts';
import type { Position } from './order-index.ts';
import { spliceBodies } from './record.ts';
import { listState, prepareState, readState } from './state.ts';
import type { Backend, Tables } from './tables.ts';
import { entryOf, lastArrival, TimelineEdit } from './timeline-edit.ts';
import { TimelineView } from './timeline-view.ts';
import { verifyTables } from './verify.ts';

/** How many statuses one commit of a large ack or delete takes, so that other requests get their turn in between. */
const SLICE = 1000;

/** Changes one status, and says whether it counts. */
type Action = (edit: TimelineEdit, arrival: number) => boolean;

/** A `StatusStorage` over sorted tables. `LmdbStorage` and `MemoryStorage` differ only in where those are. */
export class TableStorage implements StatusStorage {
  readonly #backend: Backend;
  readonly #clock: Clock;
  readonly #commits = new Subject<string>();
  /** Writes of several commits, which the backend cannot know to be unfinished. */
  readonly #pending = new Set<Promise<number>>();
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(backend: Backend, clock: Clock) {
    this.#backend = backend;
    this.#clock = clock;
  }

  get changes(): Observable<string> {
    return this.#commits.asObservable();
  }

  async putStatuses(args: In<PutArgs & PutExtras>): Promise<number> {
    const { mode, origin = 'live', traces, state = [] } = args;
    const view = this.#view(args.timeline);
    const entries = readPut(args).map((status, index) => entryOf(view, status, traces?.[index]));
    const writeState = prepareState(view.tables.state, state);
    const now = this.#clock.now();
    return this.#edit(view, (edit) => {
      writeState();
      return count(entries, (entry) => {
        const arrival = view.find(entry.id);
        if (arrival) return mode !== 'insert' && edit.update(arrival, () => entry);
        if (mode !== 'update') edit.insert(entry, origin, now);
        return mode !== 'update';
      });
    });
  }

  async getStatuses(args: In<GetArgs>): Promise<StoredStatus[]> {
    const view = this.#view(args.timeline);
    return view.page(readPage(args)).map((arrival) => view.status(arrival));
  }

  async getStatusesJson(args: In<GetArgs>): Promise<Buffer> {
    const view = this.#view(args.timeline);
    return spliceBodies(view.page(readPage(args)), (arrival) => view.record(arrival));
  }

  async ackStatuses({ timeline, ids, maxId }: In<AckArgs>): Promise<number> {
    const view = this.#view(timeline);
    const listed = ids == null ? undefined : readIds(ids);
    const start = maxId == null ? undefined : normalizeId(maxId, 'max_id');
    const acked_at = formatDate(this.#clock.now());
    const ack: Action = (edit, arrival) =>
      edit.update(arrival, (status) =>
        isAcked(status) ? undefined : entryOf(view, withBusybird(status, { acked_at })),
      );
    if (listed && start === undefined) return this.#track(this.#each(view, listed, ack));
    const sweep = this.#sweep(view, 'unacked', start, ack);
    return this.#track(sweep.then(async (swept) => swept + (await this.#each(view, listed ?? [], ack))));
  }

  async unackStatuses({ timeline, ids }: In<{ ids: Ids }>): Promise<number> {
    const view = this.#view(timeline);
    const unack: Action = (edit, arrival) =>
      edit.update(arrival, (status) =>
        isAcked(status) ? entryOf(view, withBusybird(status, { acked_at: undefined })) : undefined,
      );
    return this.#track(this.#each(view, readIds(ids), unack));
  }

  async editStatuses({ timeline, ids, edit: change }: In<EditArgs>): Promise<number> {
    const view = this.#view(timeline);
    const replace: Action = (edit, arrival) =>
      edit.update(arrival, (old) => {
        // The indexes are cleared by the old status, so the caller gets a copy.
        const next = change(parseJson(stringifyJson(old)) as StoredStatus);
        return next && entryOf(view, { ...normalizeStatus(next.status), id: old.id }, next.trace);
      });
    return this.#track(this.#each(view, readIds(ids), replace));
  }

  async deleteStatuses(args: In<DeleteArgs>): Promise<number> {
    if (!('ids' in args)) throw new BadInputError('ids is required; null deletes all');
    const view = this.#view(args.timeline);
    const remove: Action = (edit, arrival) => (args.where?.(view.status(arrival)) ?? true) && edit.remove(arrival);
    return this.#track(
      args.ids == null ? this.#sweep(view, 'any', undefined, remove) : this.#each(view, readIds(args.ids), remove),
    );
  }

  async getUnackedCounts({ timeline }: { timeline: string }): Promise<UnackedCounts> {
    return this.#view(timeline).unackedCounts();
  }

  async contains<Q extends Id | Status>({ timeline, query }: In<ContainsArgs<Q>>): Promise<Containment<Q>> {
    const view = this.#view(timeline);
    const result: Containment<Q> = { contained: [], notContained: [] };
    for (const item of (Array.isArray(query) ? query : [query]) as Q[]) {
      const found = isRecord(item)
        ? item.id != null && view.find(normalizeId(item.id, 'id'))
        : view.find(normalizeId(item, 'query'));
      result[found ? 'contained' : 'notContained'].push(item);
    }
    return result;
  }

  async getTimelineSizes(): Promise<Map<string, number>> {
    const sizes = this.storedViews().map((view) => [view.name, view.count('size')] as const);
    return new Map(sizes.filter(([, size]) => size > 0));
  }

  async getArrivals(args: ArrivalArgs): Promise<Arrival[]> {
    return readArrivals(this.#tables, args);
  }

  async getLastArrival(): Promise<number> {
    return lastArrival(this.#tables);
  }

  async getState({ key }: { key: string }): Promise<unknown> {
    return readState(this.#tables.state, key);
  }

  async listState(args: ListStateArgs): Promise<StateEntry[]> {
    return listState(this.#tables.state, args);
  }

  async putState({ entries }: { entries: readonly StateEntry[] }): Promise<void> {
    if (entries.length > 0) await this.#backend.transact(prepareState(this.#tables.state, entries));
  }

  async verify(): Promise<string[]> {
    return verifyTables(this.#tables);
  }

  close(): Promise<void> {
    this.#closing ??= Promise.allSettled(this.#pending)
      .then(() => this.#backend.close())
      .finally(() => this.#commits.complete());
    return this.#closing;
  }

  /** @internal */
  protected storedViews(): TimelineView[] {
    return Array.from(timelineNames(this.#tables).values(), (name) => this.#view(name));
  }

  #view(name: string): TimelineView {
    if (typeof name !== 'string') throw new BadInputError(`timeline must be a name, not ${describe(name)}`);
    return new TimelineView(this.#tables, name);
  }

  get #tables(): Tables {
    if (this.#closing) throw new Error('the store is closed');
    return this.#backend.tables;
  }

  #track(write: Promise<number>): Promise<number> {
    this.#pending.add(write);
    return write.finally(() => this.#pending.delete(write));
  }

  async #edit(view: TimelineView, work: (edit: TimelineEdit) => number): Promise<number> {
    let changed = false;
    const result = await this.#backend.transact(() => {
      const edit = new TimelineEdit(view);
      const done = work(edit);
      changed = edit.finish();
      return done;
    });
    if (changed) this.#commits.next(view.name);
    return result;
  }

  async #each(view: TimelineView, ids: string[], action: Action): Promise<number> {
    let total = 0;
    for (let at = 0; at < ids.length; at += SLICE) {
      total += await this.#edit(view, (edit) =>
        count(ids.slice(at, at + SLICE), (id) => {
          const arrival = view.find(id);
          return arrival !== 0 && action(edit, arrival);
        }),
      );
    }
    return total;
  }

  /** Acts on a timeline from `maxId` or the top downwards. What arrives in the meantime is left alone. */
  async #sweep(view: TimelineView, ackState: AckState, maxId: string | undefined, action: Action): Promise<number> {
    let total = 0;
    let newest: number | undefined;
    let resume: Position | undefined;
    do {
      const from = resume;
      total += await this.#edit(view, (edit) => {
        const limit = newest ?? lastArrival(view.tables);
        const arrivals = from ? view.walk(ackState, from, SLICE + 1) : view.page({ ackState, maxId, count: SLICE + 1 });
        const [next] = arrivals.splice(SLICE);
        newest = limit;
        resume = next === undefined ? undefined : view.position(next);
        return count(arrivals, (arrival) => arrival <= limit && action(edit, arrival));
      });
    } while (resume);
    return total;
  }
}

function count<T>(items: T[], act: (item: T) => boolean): number {
  return items.filter(act).length;
}
