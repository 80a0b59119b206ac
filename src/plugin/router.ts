import type { Observable } from 'rxjs';
import type { TraceStep } from '../flow/trace.ts';
import type { StoredStatus } from '../status/status.ts';
import type { Call, Operation } from './operation.ts';

/** How one feed of an input is doing. Times are ISO 8601. */
export interface SourceHealth {
  input: string;
  type: string;
  url: string | null;
  state: 'new' | 'ok' | 'failing' | 'gone' | 'disabled';
  last_success: string | null;
  /** The latest error, which stays after a recovery. */
  last_error: string | null;
  last_error_at: string | null;
  /** How many times in a row it has failed. */
  failures: number;
  next_poll: string | null;
}

/** A feed that the config follows. */
export interface FeedSummary extends Pick<SourceHealth, 'input' | 'url'> {
  /** The `busybird.feed` of its statuses. */
  id: string;
  title: string;
  site: string | null;
  /** The tags that the config or the OPML file gives it. */
  folders: string[];
  /** Those of its input's `to`. */
  timelines: string[];
}

/** A feed with its health and its figures. */
export interface FeedOverview extends FeedSummary, SourceHealth {
  /** In all timelines. */
  unacked: number;
  /** When its last new entry came. */
  last_entry: string | null;
  /** How many entries came in the last 30 days, how many of those no timeline kept, and how many are starred. */
  came: number;
  dropped: number;
  starred: number;
}

/** A feed to add to the config. */
export interface NewFeed {
  /** Of the feed, or of its site. Only http and https are taken. */
  url: string;
  title?: string;
  folders?: string[];
  /** Default: `home`, or else the first. */
  timeline?: string;
}

/** How an output that delivers is doing. Times are ISO 8601. */
export interface OutputHealth
  extends Pick<SourceHealth, 'type' | 'last_success' | 'last_error' | 'last_error_at' | 'failures'> {
  output: string;
  state: 'new' | 'ok' | 'failing' | 'paused' | 'disabled';
  /** How many statuses it has yet to deliver. */
  backlog: number;
  next_attempt: string | null;
  /** How many messages the receiver has refused. */
  set_aside: number;
  /** The latest of those. */
  refusals: { id: string; error: string; at: string; statuses: { timeline: string; id: string; text?: string }[] }[];
}

/** How one poll of one feed went. */
export interface PollReport {
  input: string;
  url: string | null;
  /** How many statuses were new to it, before any filter. */
  count: number;
  error: string | null;
  /** Set if it was not polled, because its server asked to be left alone until then. */
  held_until: string | null;
}

/** A status that a filter took out of a timeline, as it was when that filter got it. */
export interface DroppedStatus {
  /** Names this drop within its timeline. Later drops sort after earlier ones. */
  key: string;
  timeline: string;
  dropped_at: string;
  /** The filter's name. */
  filter: string;
  /** One line that says what it did, and why. */
  reason: string;
  status: StoredStatus;
  /** The id of the rule that took it out. */
  rule: string;
  /** All that filters did to it, in order. */
  steps: readonly TraceStep[];
}

/** A status that waits in a window. One that is on its way to several timelines is listed for each. Times are ISO 8601. */
export interface HeldStatus {
  /** Its place in the list of what waits. */
  key: string;
  status: StoredStatus;
  timeline: string;
  /** The name and the id of the rule that holds it. */
  filter: string;
  rule: string;
  held_at: string;
  /** When its window closes, unless more joins it or the rule is edited. */
  until: string;
}

/** Which held statuses are meant. `rule` is a name or an id. Default: all. */
export interface HeldSelection {
  timeline?: string;
  rule?: string;
}

/** Where one status stands with one output. */
export interface DeliveryState {
  output: string;
  state: 'sent' | 'waiting' | 'skipped' | 'set_aside';
  /** When that came about or, for `waiting`, when the output may try next. */
  at: string | null;
  /** What it waits for, why it was skipped, or the receiver's answer. */
  reason: string | null;
}

/** What became of one status in one timeline. */
export interface Explanation {
  timeline: string;
  /** It is whole, unless it was deleted: then it has only its id, text, link and date. */
  status: StoredStatus;
  /** The title of its feed. */
  feed: string | null;
  outcome: 'kept' | 'held' | 'dropped' | 'moved' | 'deleted' | 'replaced' | 'repeated' | 'ignored';
  kept: boolean;
  /** For one that is held: the name of the rule, and when its window closes. */
  filter?: string;
  until?: string;
  /** Set if it can be brought back: what `restore` takes. */
  restore_id?: string;
  /** When that was decided, in milliseconds since 1970. */
  time: number;
  steps: readonly TraceStep[];
  /** The steps in words. */
  story: string[];
  deliveries: DeliveryState[];
}

/** One use of a filter in the config, with its figures for the last 30 days. */
export interface RuleOverview {
  /** Stays the same when the rule is renamed, edited or moved within its list. */
  id: string;
  /** Its type, if the config gives it none. */
  name: string;
  type: string;
  line: number;
  /** Whose rule it is: `timeline home` or `input blog`. */
  scope: string;
  /** How many statuses reached it, whether they matched its `when` or not. */
  saw: number;
  /** How many of those it changed, copied, moved, held or dropped. */
  acted: number;
  /** In ISO 8601. */
  last_acted: string | null;
  /** A line from its plugin, if that has one: how well `interest` does, for example. */
  summary?: string;
}

/** Which drops are meant. */
export interface DropSelection {
  /** Default: all. */
  timeline?: string;
  /** The id of the rule that took them out, or a name, which stands for every rule that has it. */
  rule?: string;
  /** Whether moves are among them. Default: only with `rule`. */
  moves?: boolean;
  query?: string;
  /** Only those older than the drop with this key. */
  before?: string;
}

/** One poll, or one filter's work on one batch. `duration` is in milliseconds. */
export type Measurement =
  | { kind: 'poll'; duration: number; input: string; failed: boolean }
  | { kind: 'filter'; duration: number; scope: string; filter: string; dropped: number };

/** The running router, for plugins that show or steer it. Nothing that it returns holds a secret. */
export interface Router {
  /** More kinds may be added, so pass over those that you do not know. */
  readonly measurements: Observable<Measurement>;
  /** All that a router can be asked to do, and the way to ask. The methods below are older forms of some of those. */
  readonly operations: readonly Operation[];
  readonly call: Call;
  getInputs(): Promise<SourceHealth[]>;
  getFeeds(): Promise<FeedOverview[]>;
  /** The same feeds without what has to be read from the store, for a caller that asks often. */
  listFeeds(): FeedSummary[];
  /**
   * Finds a feed, adds it to the config's file and polls it. This and the next two resolve once the config is applied.
   * What they are given stays literal: no variable in it is expanded.
   */
  addFeed(feed: NewFeed): Promise<FeedOverview>;
  /** An empty `title` gives the feed its own again. What is left out stays as it is. */
  editFeed(id: string, changes: Omit<NewFeed, 'url'>): Promise<void>;
  /** Its statuses stay. */
  removeFeed(id: string): Promise<void>;
  /** Polls each feed of an input now, and resolves once all is stored. */
  poll(input: string): Promise<PollReport[]>;
  /** The same for one feed. */
  pollFeed(id: string): Promise<PollReport>;
  getOutputs(): Promise<OutputHealth[]>;
  /** Ends an output's pause or back-off, and sends again what it set aside. Resolves with how many messages that is. */
  retry(output: string): Promise<number>;
  /** In the config's order. */
  getRules(): Promise<RuleOverview[]>;
  /** The titles that conditions compare `feed` with. One is missing if no feed and no stored status has it. */
  getNamedTitles(): Promise<{ title: string; line: number; isMissing: boolean }[]>;
  /** Newest first, starting below the drop whose key is `before`. */
  getDropped(timeline: string, page: { count: number; before?: string }): Promise<DroppedStatus[]>;
  /** Stores the drops, repeats and earlier versions that have these `restore_id`s, past the filters. Resolves with how many there were. */
  restore(timeline: string, ids: string[]): Promise<number>;
  /** Newest first. */
  findDropped(selection: DropSelection, count?: number): Promise<DroppedStatus[]>;
  /** Stores all those drops. No output is owed them, unless `notify` is set. Resolves with how many there were. */
  restoreAll(selection: DropSelection, options?: { notify?: boolean }): Promise<number>;
  /** By rule, and then the longest held first. It starts past the status whose key is `after`. */
  getHeld(selection?: HeldSelection, page?: { count?: number; after?: string }): Promise<HeldStatus[]>;
  /** Closes their windows now, and waits for the statuses to go on. The `pending` have not yet, and stay due. */
  releaseHeld(selection?: HeldSelection): Promise<{ released: number; pending: number }>;
  /** What became of the statuses with this id or link, or else of those that match this query. The latest come first. */
  why(query: string, count?: number): Promise<Explanation[]>;
}
