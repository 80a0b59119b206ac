import type { Observable } from 'rxjs';
import type { Status, StoredStatus } from '../status/status.ts';

/** Which statuses are meant: all, the read ones or the unread ones. */
export type AckState = 'any' | 'acked' | 'unacked';
export type Id = string | number;
export type Ids = Id | readonly Id[];

/** How many statuses are unacked, in all and for each level that has any. */
export interface UnackedCounts {
  total: number;
  [level: number]: number;
}

/** How a status came in: as news, in an input's first poll, or through a command that must not notify anyone. */
export type Origin = 'live' | 'backfill' | 'import';

/** Which page `getStatuses` gives. */
export interface GetArgs {
  /** Default `any`. */
  ackState?: AckState | null;
  /** Where the page starts. If no status in `ackState` has this id, the page is empty. */
  maxId?: Id | null;
  /** Default `all`. */
  count?: number | 'all' | null;
}

/** What `putStatuses` writes. `insert` skips the ids that are there, and `update` those that are not. */
export interface PutArgs {
  mode: 'insert' | 'update' | 'upsert';
  statuses: Status | readonly Status[];
}

/** What `ackStatuses` acks. With neither field, it is everything. */
export interface AckArgs {
  ids?: Ids | null;
  /** Acks this status and the unacked ones below it. */
  maxId?: Id | null;
}

export interface DeleteArgs {
  /** `null` deletes all. */
  ids: Ids | null;
  /** Deletes only the statuses for which this returns true. It sees each status as it is at the time of deletion. */
  where?(status: StoredStatus): boolean;
  /** Gives state to commit with the deletion of each. If a storage never calls it, that state is written afterwards. */
  record?(arrival: Arrival): StateEntry[];
}

export interface MoveArgs {
  from: string;
  to: string;
  /** Arrivals above this number are not moved. */
  upTo?: number;
  /** Returns the new trace of a moved status. */
  retrace(trace: unknown): unknown;
}

export interface EditArgs {
  ids: Ids;
  /** Called with the current status. Returns a status with the same id, or undefined to leave it unchanged. */
  edit(status: StoredStatus): { status: StoredStatus; trace?: unknown } | undefined;
}

export interface ContainsArgs<Q extends Id | Status> {
  query: Q | readonly Q[];
}

export interface Containment<Q> {
  contained: Q[];
  notContained: Q[];
}

/** What is committed along with statuses. */
export interface PutExtras {
  /** Default `live`. */
  origin?: Origin;
  /** For each status, a JSON value to keep beside it. An update without one keeps the old one. */
  traces?: readonly unknown[];
  state?: readonly StateEntry[];
  /** For each status that is inserted, when it arrived, if that was not now. A storage may ignore this. */
  arrivalTimes?: readonly (number | undefined)[];
}

/** What one batch adds to one timeline. Its statuses have been checked, and nothing changes them any more. */
export interface Insertion extends In<PutExtras> {
  mode: 'insert';
  statuses: StoredStatus[];
  state: StateEntry[];
}

/** An entry of the arrival log. */
export interface Arrival {
  /** From one counter for the whole store, starting at 1. A number is never used twice. */
  number: number;
  timeline: string;
  /** The status as it is now. */
  status: StoredStatus;
  /** Milliseconds since 1970. */
  arrivedAt: number;
  arrivedAcked: boolean;
  origin: Origin;
  trace?: unknown;
}

/** Which part of the arrival log to read. */
export interface ArrivalArgs {
  /** Only numbers above this. */
  after?: number;
  /** Only numbers below this. */
  before?: number;
  count: number;
  /** Default all. */
  timelines?: readonly string[];
  ackState?: AckState;
  newestFirst?: boolean;
}

/** What one timeline holds of one feed. */
export interface FeedCounts {
  unacked: number;
  /** Of the statuses that arrived on the UTC day of `since` or later. */
  starred: number;
}

/** A key (well-formed text of up to 1,000 bytes) and a JSON value. Writing `undefined` deletes the key. */
export interface StateEntry {
  key: string;
  value: unknown;
}

export interface ListStateArgs {
  prefix: string;
  /** Starts past this key, in the direction of the listing. */
  after?: string;
  /** Skips this many. */
  offset?: number;
  count: number;
  reverse?: boolean;
}

/** Arguments, with the timeline that they apply to. */
export type In<Args> = Args & { timeline: string };

/**
 * Where the statuses of all timelines live, with the arrival log and the router's own state.
 * A write resolves once it is durable. `storageConformance` from `busybird/testing` checks an implementation.
 */
export interface StatusStorage {
  /** Resolves with how many were inserted or updated. All of it is stored, or none. */
  putStatuses(args: In<PutArgs & PutExtras>): Promise<number>;
  getStatuses(args: In<GetArgs>): Promise<StoredStatus[]>;
  /**
   * The same page as a JSON array, for a storage that can give it without parsing. Callers must not change it.
   * It may be written into `room`, which stays the caller's.
   */
  getStatusesJson?(args: In<GetArgs>, room?: Buffer): Promise<Buffer>;
  ackStatuses(args: In<AckArgs>): Promise<number>;
  unackStatuses(args: In<{ ids: Ids }>): Promise<number>;
  /** Changes statuses with no other write in between, so that an ack made meanwhile is not undone. */
  editStatuses(args: In<EditArgs>): Promise<number>;
  deleteStatuses(args: In<DeleteArgs>): Promise<number>;
  /**
   * Gives statuses to another timeline. They keep their places in the log, and one whose id is taken gets a suffix.
   * Without this method they are copied and deleted.
   */
  moveStatuses?(args: MoveArgs): Promise<number>;
  getUnackedCounts(args: { timeline: string }): Promise<UnackedCounts>;
  /** By `busybird.feed`, leaving out those with nothing to count. Without this method, the timeline is read. */
  getFeedCounts?(args: In<{ since: number }>): Promise<Map<string, FeedCounts>>;
  contains<Q extends Id | Status>(args: In<ContainsArgs<Q>>): Promise<Containment<Q>>;
  /** The timelines that hold statuses, with how many. */
  getTimelineSizes(): Promise<Map<string, number>>;

  /** Reads the log, oldest first. A deleted status is no longer in it. Fewer than `count` means there are no more. */
  getArrivals(args: ArrivalArgs): Promise<Arrival[]>;
  /** The entry of the log for one status. Without this method, the log is searched. */
  getArrival?(args: In<{ id: string }>): Promise<Arrival | undefined>;
  /** The highest number given out so far, or 0. */
  getLastArrival(): Promise<number>;

  getState(args: { key: string }): Promise<unknown>;
  /** In order of key. */
  listState(args: ListStateArgs): Promise<StateEntry[]>;
  putState(args: { entries: readonly StateEntry[] }): Promise<void>;
  /**
   * Atomically replaces a value with the result of `change`, and resolves with the new value. A storage that only one
   * process can open need not implement this.
   */
  updateState?(args: { key: string; change: (value: unknown) => unknown }): Promise<unknown>;

  /** A timeline's name, after each commit that changed it, in this process or another. It may come twice. */
  readonly changes: Observable<string>;
  /**
   * Takes the exclusive right to poll into this store and deliver from it, until `close` or the end of the process.
   * Rejects if another process has the claim. A storage that only one process can open need not implement this.
   */
  claim?(): Promise<void>;
  /** Resolves with true if another process has the claim. */
  isClaimed?(): Promise<boolean>;
  /** Rejects if a write would fail now. `/healthz` calls this. */
  checkWritable?(): Promise<void>;
  /** Writes a consistent copy into a folder, while others go on writing. */
  backup?(folder: string): Promise<void>;
  /** Checks the indexes and counters against the statuses. Resolves with a line for each fault. */
  verify?(): Promise<string[]>;
  /**
   * Brings the storage's search index up to date, or with `afresh` rebuilds it. After making some progress, it may
   * leave up to `behind` statuses for later. Queries are correct without the index, but slower.
   */
  updateIndex?(args?: { afresh?: boolean; behind?: number }): Promise<void>;
  /** @internal Inserts into several timelines in one transaction, letting other work run while it prepares that. */
  insertTogether?(insertions: Insertion[]): Promise<number[]> | undefined;
  /** @internal */
  readonly selector?: unknown;
  /** Waits for pending writes, completes `changes` and lets go of the files. Later calls are refused. */
  close(): Promise<void>;
}
