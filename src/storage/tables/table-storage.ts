import type { Observable } from 'rxjs';
import { copyJson } from '../../status/copy.ts';
import { formatDate } from '../../status/date.ts';
import { BadInputError, describe } from '../../status/errors.ts';
import { isRecord } from '../../status/json.ts';
import { normalizeId, normalizeStatus } from '../../status/normalize.ts';
import { isAcked, type Status, type StoredStatus, withBusybird } from '../../status/status.ts';
import type { Clock } from '../../system/clock.ts';
import { Tasks } from '../../system/tasks.ts';
import { TimeSlice } from '../../system/time-slice.ts';
import { readIds, readPage, readPut } from '../arguments.ts';
import type {
  AckArgs,
  Arrival,
  ArrivalArgs,
  Containment,
  ContainsArgs,
  DeleteArgs,
  EditArgs,
  FeedCounts,
  GetArgs,
  Id,
  Ids,
  In,
  Insertion,
  ListStateArgs,
  MoveArgs,
  PutArgs,
  PutExtras,
  StateEntry,
  StatusStorage,
  UnackedCounts,
} from '../contract.ts';
import { Indexer } from '../index/indexer.ts';
import { IndexReader } from '../index/reader.ts';
import { selectFromLog } from '../index/select-arrivals.ts';
import { PageSearch } from '../index/select-page.ts';
import type { Selector } from '../selection.ts';
import { readArrivals, timelineNames, toArrival } from './arrival-log.ts';
import { type Action, actOnEach, count, sweep } from './bulk.ts';
import { PreparedInsertion } from './insertion.ts';
import { encodeNumber } from './keys.ts';
import { moveStatuses } from './move.ts';
import { listState, prepareState, readState } from './state.ts';
import type { Backend, Tables } from './tables.ts';
import { entryOf, lastArrival, newEntryOf } from './timeline-edit.ts';
import { TimelineView } from './timeline-view.ts';
import { verifyTables } from './verify.ts';
import { Writer } from './writer.ts';

const MOST_VIEWS = 1000;
/** How long after a write, in milliseconds, the index takes it in. */
const INDEX_AFTER = 250;

/** A `StatusStorage` over sorted tables. `LmdbStorage` and `MemoryStorage` differ only in where those are. */
export class TableStorage implements StatusStorage {
  readonly #backend: Backend;
  readonly #clock: Clock;
  /** @internal */
  readonly selector: Selector;
  readonly #writer: Writer;
  readonly #indexer: Indexer;
  readonly #views = new Map<string, TimelineView>();
  /** The running writes that span several commits. `close` waits for them, as the backend sees only single commits. */
  readonly #longWrites = new Tasks();
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(backend: Backend, clock: Clock) {
    this.#backend = backend;
    this.#clock = clock;
    this.#writer = new Writer(backend);
    this.#indexer = new Indexer(backend, () => this.storedViews().reduce((sum, view) => sum + view.count('size'), 0));
    const reader = new IndexReader(backend.tables);
    this.selector = {
      arrivals: (selection) => selectFromLog(this.#tables, reader, selection),
      page: async (selection) => new PageSearch(this.#tables, reader, selection).run(),
    };
  }

  get changes(): Observable<string> {
    return this.#writer.commits.asObservable();
  }

  async putStatuses(args: In<PutArgs & PutExtras>): Promise<number> {
    const { mode, origin = 'live', traces, state = [], arrivalTimes } = args;
    const view = this.#view(args.timeline);
    const entries = readPut(args).map((status, index) => entryOf(view, status, traces?.[index]));
    const writeState = prepareState(view.tables.state, state);
    const now = this.#clock.now();
    return this.#writer.together(view, (edit) => {
      writeState();
      return count(entries, (entry, index) => {
        const arrival = mode === 'insert' ? 0 : view.find(entry.id);
        return arrival
          ? edit.update(arrival, () => entry)
          : mode !== 'update' && edit.insert(newEntryOf(view, entry, origin, arrivalTimes?.[index] ?? now));
      });
    });
  }

  /** @internal Gives undefined if a subclass has its own `putStatuses`, which must see every insertion. */
  insertTogether(insertions: Insertion[]): Promise<number[]> | undefined {
    return this.putStatuses === TableStorage.prototype.putStatuses ? this.#insertTogether(insertions) : undefined;
  }

  async #insertTogether(insertions: Insertion[]): Promise<number[]> {
    const [now, slice] = [this.#clock.now(), new TimeSlice()];
    const large = this.#closing ? undefined : this.#backend.insertLarge?.(insertions, now);
    if (large) {
      const counts = await this.#longWrites.track(large);
      for (const [index, { timeline }] of insertions.entries()) if (counts[index]) this.#writer.commits.next(timeline);
      return counts;
    }
    const all = insertions.map((one) => new PreparedInsertion(this.#view(one.timeline), one, now));
    for (const one of all) while (!one.advance(slice)) await slice.next();
    if (this.#closing) throw new Error('the store is closed');
    return Promise.all(all.map(({ view, work }) => this.#writer.together(view, work)));
  }

  async getStatuses(args: In<GetArgs>): Promise<StoredStatus[]> {
    return this.#view(args.timeline).statuses(readPage(args));
  }

  async getStatusesJson(args: In<GetArgs>, room?: Buffer): Promise<Buffer> {
    this.#indexer.noteRead();
    return this.#view(args.timeline).pageJson(readPage(args), room);
  }

  async ackStatuses({ timeline, ids, maxId }: In<AckArgs>): Promise<number> {
    const view = this.#view(timeline);
    const listed = ids == null ? undefined : readIds(ids);
    const start = maxId == null ? undefined : normalizeId(maxId, 'max_id');
    const acked_at = formatDate(this.#clock.now());
    const ack: Action = (edit, arrival) =>
      edit.update(
        arrival,
        (status) => (isAcked(status) ? undefined : entryOf(view, withBusybird(status, { acked_at }))),
        { isOnlyAck: true },
      );
    if (listed && start === undefined) return this.#longWrites.track(actOnEach(this.#writer, view, listed, ack));
    const sweeping = sweep(this.#writer, view, 'unacked', start, ack);
    return this.#longWrites.track(
      sweeping.then(async (swept) => swept + (await actOnEach(this.#writer, view, listed ?? [], ack))),
    );
  }

  async unackStatuses({ timeline, ids }: In<{ ids: Ids }>): Promise<number> {
    const view = this.#view(timeline);
    const unack: Action = (edit, arrival) =>
      edit.update(
        arrival,
        (status) => (isAcked(status) ? entryOf(view, withBusybird(status, { acked_at: undefined })) : undefined),
        { isOnlyAck: true },
      );
    return this.#longWrites.track(actOnEach(this.#writer, view, readIds(ids), unack));
  }

  async editStatuses({ timeline, ids, edit: change }: In<EditArgs>): Promise<number> {
    const view = this.#view(timeline);
    const replace: Action = (edit, arrival) =>
      edit.update(arrival, (old) => {
        // The old status is needed to remove its index entries, so the caller gets a copy.
        const next = change(copyJson(old));
        return next && entryOf(view, { ...normalizeStatus(next.status), id: old.id }, next.trace);
      });
    return this.#longWrites.track(actOnEach(this.#writer, view, readIds(ids), replace));
  }

  async deleteStatuses(args: In<DeleteArgs>): Promise<number> {
    if (!('ids' in args)) throw new BadInputError('ids is required; null deletes all');
    const view = this.#view(args.timeline);
    const remove: Action = (edit, arrival) => {
      if (args.where && !args.where(view.status(arrival))) return false;
      const leaving = args.record && toArrival(view.tables, arrival, view.name, view.record(arrival));
      if (leaving) prepareState(view.tables.state, args.record?.(leaving) ?? [])();
      return edit.remove(arrival);
    };
    return this.#longWrites.track(
      args.ids == null
        ? sweep(this.#writer, view, 'any', undefined, remove)
        : actOnEach(this.#writer, view, readIds(args.ids), remove),
    );
  }

  async moveStatuses(args: MoveArgs): Promise<number> {
    if (args.from === args.to) return 0;
    return this.#longWrites.track(moveStatuses(this.#writer, this.#view(args.from), this.#view(args.to), args));
  }

  async getUnackedCounts({ timeline }: { timeline: string }): Promise<UnackedCounts> {
    this.#indexer.noteRead();
    return this.#view(timeline).unackedCounts();
  }

  async getFeedCounts({ timeline, since }: In<{ since: number }>): Promise<Map<string, FeedCounts>> {
    return this.#view(timeline).feedCounts(since);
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

  async getArrival({ timeline, id }: In<{ id: string }>): Promise<Arrival | undefined> {
    const view = this.#view(timeline);
    const number = view.find(id);
    return number === 0
      ? undefined
      : toArrival(view.tables, number, timeline, view.tables.records.get(encodeNumber(number)));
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
    if (entries.length > 0) await this.#writer.aside(prepareState(this.#tables.state, entries));
  }

  async updateState({ key, change }: { key: string; change: (value: unknown) => unknown }): Promise<unknown> {
    let value: unknown;
    await this.#writer.aside(() => {
      value = change(readState(this.#tables.state, key));
      prepareState(this.#tables.state, [{ key, value }])();
    });
    return value;
  }

  async verify(): Promise<string[]> {
    return verifyTables(this.#tables);
  }

  async updateIndex({ afresh = false, behind = 0 } = {}): Promise<void> {
    if (afresh) await this.#indexer.clear();
    await this.#indexer.catchUp(behind);
  }

  /** @internal Brings the index up to date after each write. A failure is left for the next write: queries do not need it. */
  protected indexInBackground(): void {
    let isDue = false;
    const schedule = (): void => {
      if (isDue) return;
      isDue = true;
      setTimeout(() => {
        isDue = false;
        if (!this.#closing) this.updateIndex().catch(() => undefined);
      }, INDEX_AFTER).unref();
    };
    this.changes.subscribe(() => {
      this.#indexer.noteWrite();
      schedule();
    });
  }

  close(): Promise<void> {
    this.#closing ??= Promise.allSettled([this.#longWrites.settled(), this.#indexer.stop()])
      .then(() => this.#backend.close())
      .finally(() => this.#writer.commits.complete());
    return this.#closing;
  }

  /** @internal */
  protected storedViews(): TimelineView[] {
    return Array.from(timelineNames(this.#tables).values(), (name) => this.#view(name));
  }

  #view(name: string): TimelineView {
    if (typeof name !== 'string') throw new BadInputError(`timeline must be a name, not ${describe(name)}`);
    const tables = this.#tables;
    const view = this.#views.get(name) ?? new TimelineView(tables, name);
    if (this.#views.size < MOST_VIEWS) this.#views.set(name, view);
    return view;
  }

  get #tables(): Tables {
    if (this.#closing) throw new Error('the store is closed');
    return this.#backend.tables;
  }
}
