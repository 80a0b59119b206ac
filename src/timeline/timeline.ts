import { filter, type Observable } from 'rxjs';
import { checkFunction, checkLimit } from '../flow/arguments.ts';
import { newBatch, type PendingBatch } from '../flow/batch.ts';
import { type BatchFilter, toOperator } from '../flow/batch-filter.ts';
import type { BatchPart } from '../flow/branch.ts';
import type { Filter, StatusOperator } from '../flow/filter.ts';
import { type CallbackFilter, callFilter, Flow, type FlowOptions, type Stage } from '../flow/flow.ts';
import { type BatchItem, itemOf } from '../flow/item.ts';
import { mapBatch } from '../flow/operators.ts';
import { pass } from '../flow/pass.ts';
import { stage } from '../flow/stage.ts';
import { scopeOf } from '../flow/trace.ts';
import { EVERYTHING, parseQuery, type Query } from '../query/query.ts';
import { extend } from '../status/copy.ts';
import { BadInputError, describe } from '../status/errors.ts';
import type { FeedNames } from '../status/feed.ts';
import { isRecord, stringifyJson } from '../status/json.ts';
import { LARGEST_BATCH, normalizeListed } from '../status/normalize.ts';
import { ORDERS, type SortOrder } from '../status/order.ts';
import type { Status, StoredStatus } from '../status/status.ts';
import { readIds, readPage } from '../storage/arguments.ts';
import type {
  AckArgs,
  Containment,
  ContainsArgs,
  DeleteArgs,
  GetArgs,
  Id,
  Ids,
  PutArgs,
  StatusStorage,
  UnackedCounts,
} from '../storage/contract.ts';
import { getFeedCounts } from '../storage/optional.ts';
import { type Clock, systemClock } from '../system/clock.ts';
import type { Logger } from '../system/log.ts';
import { Tasks } from '../system/tasks.ts';
import { TimeSlice } from '../system/time-slice.ts';
import { ackMatching, checkAckArgs } from './acks.ts';
import { type AssumedCounts, differsFrom, unackedCountsOf } from './counts.ts';
import { TimelineDestination } from './destination.ts';
import { DropLog } from './drops.ts';
import { aimEdits } from './edits.ts';
import { Pages } from './pages.ts';
import { deleteOnRecord } from './records.ts';
import { assignSettings, type SettingsArgs } from './settings.ts';
import { setStars, starredCopies } from './stars.ts';

/** A batch with more statuses than this is copied in time slices, so that it does not block other work. */
const LARGE_BATCH = 2000;

/** What `new Timeline` takes. */
export interface TimelineOptions extends FlowOptions {
  name: string;
  storage: StatusStorage;
}

/** Which page of a timeline to read. */
export interface PageArgs extends GetArgs {
  /** Such as `feed:lwn is:unread`. */
  query?: string;
  /**
   * Default `newest`: the timeline's own order. `oldest` gives the earliest `created_at` first. `level` gives the highest
   * level first, then the highest `busybird.interest`, then the newest. Neither looks at acks.
   */
  order?: SortOrder;
}

/** @internal The application that a timeline is installed in. */
export interface TimelineHost {
  /** @internal */
  readonly feedNames?: FeedNames;
  getAllTimelines(): Timeline[];
  getConfig(key: string): unknown;
}

export interface FilterOptions {
  /** What logs and the trace call it. */
  name?: string;
  /** In milliseconds. Default: the timeline's `timeout`. */
  timeout?: number;
}

/**
 * An ordered list of statuses, with the filters that new ones pass through.
 *
 * @example
 * const timeline = new Timeline({ name: 'sample', storage: new MemoryStorage() });
 * await timeline.addStatuses({ statuses: [{ text: 'foo' }] });
 * await timeline.getStatuses({ ackState: 'unacked', count: 10 });
 */
export class Timeline {
  readonly name: string;
  readonly storage: StatusStorage;
  /** @internal */
  readonly drops: DropLog;
  /** @internal The batches that are not yet stored or refused. */
  readonly inFlight = new Tasks();
  /** @internal */
  home: TimelineHost | undefined;
  readonly #pages: Pages;
  readonly #destination: TimelineDestination;
  readonly #log: Logger;
  readonly #clock: Clock;
  readonly #counts: Observable<UnackedCounts>;
  readonly #settings = new Map<string, unknown>();
  readonly #flowOptions: FlowOptions;
  #flow: Flow<PendingBatch>;
  #admitsAll = false;
  #filterCount = 0;

  constructor({ name, storage, log = console, clock = systemClock, ...flow }: TimelineOptions) {
    if (typeof name !== 'string' || name === '')
      throw new BadInputError(`a timeline needs a name, not ${describe(name)}`);
    if (!storage) throw new BadInputError('a timeline needs a storage');
    this.name = name;
    this.storage = storage;
    this.drops = new DropLog(storage, name);
    this.#pages = new Pages(storage, name);
    this.#destination = new TimelineDestination(storage, this.drops, clock, log);
    this.#log = log;
    this.#clock = clock;
    this.#counts = unackedCountsOf(storage, name);
    this.#flowOptions = flow;
    this.#flow = new Flow(flow);
  }

  /** How many batches are in its Flow or waiting for it. */
  get pendingBatches(): number {
    return this.#flow.size;
  }

  /** Short for `addStatuses({ statuses })`. */
  add(statuses: Status | readonly Status[]): Promise<number> {
    return this.addStatuses({ statuses });
  }

  /** Filters copies of the statuses, fills in `id` and `created_at`, and stores them. Resolves with how many were new. */
  async addStatuses({ statuses }: { statuses: Status | readonly Status[] }): Promise<number> {
    if (Array.isArray(statuses) && statuses.length > LARGEST_BATCH) {
      throw new BadInputError(`the batch has more statuses than the limit of ${LARGEST_BATCH}`);
    }
    const toItem = (status: unknown, index: number): BatchItem => itemOf(normalizeListed(status, index));
    const list: unknown[] = Array.isArray(statuses) ? statuses : [statuses];
    // With a concurrency, batches keep the order of their calls.
    const items =
      this.#admitsAll && list.length > LARGE_BATCH ? await new TimeSlice().map(list, toItem) : list.map(toItem);
    return this.receive(newBatch(items, { origin: 'live', time: this.#clock.now() }));
  }

  /** Stores statuses as they are, past the filters. Resolves with how many were inserted or updated. */
  putStatuses({ mode, statuses }: PutArgs): Promise<number> {
    return this.storage.putStatuses({ timeline: this.name, mode, statuses });
  }

  async getStatuses({ query, order, ...args }: PageArgs = {}): Promise<StoredStatus[]> {
    if (query === undefined && order === undefined) return this.storage.getStatuses({ ...args, timeline: this.name });
    if (order !== undefined && !ORDERS.includes(order)) {
      throw new BadInputError(`order must be newest, oldest or level, not ${describe(order)}`);
    }
    const parsed = query === undefined ? EVERYTHING : this.#parse(query);
    return this.#pages.read({ ...readPage(args), query: parsed, text: query ?? '', order: order ?? 'newest' });
  }

  /**
   * The same page as `getStatuses`, as the bytes of a JSON array. They may be shared, so do not change them.
   * Given `room`, they may be written there rather than into a new buffer.
   */
  async getStatusesJson(args: PageArgs = {}, room?: Buffer): Promise<Buffer> {
    const isPlain = args.query === undefined && args.order === undefined;
    const json = isPlain ? this.storage.getStatusesJson?.(extend(args, { timeline: this.name }), room) : undefined;
    return json ?? Buffer.from(stringifyJson(await this.getStatuses(args)));
  }

  /** Resolves with how many statuses were newly acked. With a `query`, statuses that arrive meanwhile are not acked. */
  async ackStatuses(args: AckArgs | { query: string } = {}): Promise<number> {
    checkAckArgs(args);
    const { storage, name: timeline } = this;
    if (!('query' in args)) return storage.ackStatuses({ ...args, timeline });
    return ackMatching(storage, timeline, this.#parse(args.query));
  }

  /**
   * Resolves with how many statuses were newly starred. The timeline that `copy_starred_to` names gets copies of them.
   */
  async starStatuses({ ids }: { ids: Ids }): Promise<number> {
    const listed = readIds(ids);
    const name = this.#setting('copy_starred_to');
    const target = this.home?.getAllTimelines().find((other) => other.name === name && other !== this);
    // The copy comes first: if the star is then lost in a crash, starring again adds no second one.
    const copies = target && (await starredCopies(this.storage, this.#clock, this.name, target.name, listed));
    if (copies?.items.length) await target?.receive(copies);
    return setStars(this.storage, this.name, listed, true);
  }

  /** Resolves with how many statuses lost a star. */
  async unstarStatuses({ ids }: { ids: Ids }): Promise<number> {
    return setStars(this.storage, this.name, readIds(ids), false);
  }

  /** Resolves with how many statuses were changed from acked to unacked. */
  unackStatuses({ ids }: { ids: Ids }): Promise<number> {
    return this.storage.unackStatuses({ ids, timeline: this.name });
  }

  deleteStatuses(args: DeleteArgs): Promise<number> {
    return deleteOnRecord(
      this.storage,
      { ...args, timeline: this.name },
      'it was deleted on request',
      this.#clock.now(),
    );
  }

  getUnackedCounts(): Promise<UnackedCounts> {
    return this.storage.getUnackedCounts({ timeline: this.name });
  }

  /** How many statuses of each feed are unacked, by `busybird.feed`. The cost does not grow with the timeline. */
  async getUnackedByFeed(): Promise<Map<string, number>> {
    const counts = await getFeedCounts(this.storage, this.name, this.#clock.now());
    return new Map([...counts].flatMap(([feed, { unacked }]) => (unacked > 0 ? [[feed, unacked]] : [])));
  }

  /** Sorts ids or statuses into those that the timeline has and those that it has not. */
  contains<Q extends Id | Status>({ query }: ContainsArgs<Q>): Promise<Containment<Q>> {
    return this.storage.contains({ query, timeline: this.name });
  }

  /** The counts, now and after each change, whenever they differ from `assumed`. With `{}` they always do. */
  watchUnackedCounts({ assumed }: { assumed: AssumedCounts }): Observable<UnackedCounts> {
    if (!isRecord(assumed)) throw new BadInputError(`assumed must be an object, not ${describe(assumed)}`);
    return this.#counts.pipe(filter(differsFrom(assumed)));
  }

  /** Appends a function of the batch, or an RxJS operator such as `map` or `mapStatus` makes. */
  addFilter(batchFilter: BatchFilter, options?: FilterOptions | false): void;
  addFilter(callbackFilter: CallbackFilter<Status[]>, isAsync: true): void;
  addFilter(given: BatchFilter | CallbackFilter<Status[]>, options?: FilterOptions | boolean): void {
    if (options === true) this.addFilterAsync(given as CallbackFilter<Status[]>);
    else this.#addOperator(toOperator(given as BatchFilter), options || {});
  }

  /** Appends a filter that passes its result to `done`. */
  addFilterAsync(callbackFilter: CallbackFilter<Status[]>, options?: FilterOptions): void {
    checkFunction(callbackFilter);
    this.#addOperator(
      mapBatch((statuses) => callFilter(callbackFilter, statuses)),
      options,
    );
  }

  #addOperator(operator: StatusOperator, options: FilterOptions = {}): void {
    const { name = `number ${this.#filterCount + 1}`, timeout = this.#flow.timeout } = options;
    checkLimit('timeout', timeout, 1);
    const added: Filter = { name, operator, timeout, onError: 'pass', log: this.#log, clock: this.#clock };
    this.#flow.addStage(stage(added, scopeOf(this.name)));
    this.#filterCount += 1;
  }

  setConfig(...args: SettingsArgs): void {
    assignSettings(this.#settings, args);
  }

  getConfig(key: string): unknown {
    return this.#settings.get(key);
  }

  /** @internal Replaces all filters, as a config declares them. Without a `concurrency`, the Flow admits every batch. */
  setFilters(filters: Filter[], concurrency: number | undefined, lastStages: Stage<PendingBatch>[] = []): void {
    const admitsAll = concurrency === undefined;
    if (admitsAll !== this.#admitsAll || (concurrency ?? 1) !== this.#flow.concurrency)
      this.#flow = new Flow({ ...this.#flowOptions, concurrency, admitsAll });
    this.#admitsAll = admitsAll;
    this.#flow.replaceStages([
      ...filters.map((declared) => stage(declared, scopeOf(this.name), admitsAll)),
      ...lastStages,
    ]);
    this.#filterCount = filters.length;
  }

  /** @internal The batch leaves the Flow once its commit is queued, so that concurrent batches share one fsync. */
  receive(batch: PendingBatch): Promise<number> {
    return this.inFlight.track(batch.commit.complete(this.#filter(batch), this.#destination));
  }

  /**
   * @internal Filters a batch that an input or another timeline has sent here. It is stored with the sender's commit.
   */
  join(batch: PendingBatch): Promise<void> {
    void this.inFlight.track(new Promise((resolve) => batch.commit.onSettled(resolve)));
    return this.#filter(batch);
  }

  /**
   * @internal Filters a batch and returns the result without storing it. If `remembers` is true, the filters' copies
   * and memory are stored.
   */
  async rehearse(batch: PendingBatch, remembers = true): Promise<BatchPart> {
    let result: BatchPart | undefined;
    const withdraw = (): void => {
      result = batch.commit.withdraw(this.#destination);
      if (!remembers) batch.branch.refuse();
    };
    await batch.commit.complete(this.#filter(batch).then(withdraw));
    return result ?? batch;
  }

  #filter(batch: PendingBatch): Promise<void> {
    const { commit } = batch;
    const to = this.#destination;
    const keep = (filtered: PendingBatch): void => {
      if (filtered.isEdit) aimEdits(this.name, filtered.items);
      commit.staged.push({ to, batch: filtered });
    };
    return pass(this.#flow, batch, keep);
  }

  #setting(key: string): unknown {
    return this.getConfig(key) ?? this.home?.getConfig(key);
  }

  #parse(query: string): Query {
    const timelines = (this.home?.getAllTimelines() ?? [this]).map(({ name }) => name);
    return parseQuery(query, {
      now: this.#clock.now(),
      zone: String(this.#setting('time_zone') ?? 'local'),
      timelines,
      feeds: this.home?.feedNames ?? new Map(),
    });
  }
}
