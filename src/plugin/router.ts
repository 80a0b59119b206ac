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
  /** How many times in a row the feed has failed. */
  failures: number;
  next_poll: string | null;
}

/** A feed that the config follows. */
export interface FeedSummary extends Pick<SourceHealth, 'input' | 'url'> {
  /** The feed's id, which its statuses have as `busybird.feed`. */
  id: string;
  title: string;
  site: string | null;
  /** The tags that the config or the OPML file gives the feed. */
  folders: string[];
  /** The timelines in the `to` of the feed's input. */
  timelines: string[];
}

/** A feed with its health and its statistics. */
export interface FeedOverview extends FeedSummary, SourceHealth {
  /** The number of the feed's unacked statuses in all timelines. */
  unacked: number;
  /** When the feed's last new entry arrived. */
  last_entry: string | null;
  /** How many entries came in the last 30 days, how many of those no timeline kept, and how many are starred. */
  came: number;
  dropped: number;
  starred: number;
}

/** A feed to add to the config. */
export interface NewFeed {
  /** The URL of the feed or of its site. It must be http or https. */
  url: string;
  title?: string;
  folders?: string[];
  /** The timeline that receives the feed's entries. Default: `home`, or else the first timeline. */
  timeline?: string;
}

/** How an output that delivers is doing. Times are ISO 8601. */
export interface OutputHealth
  extends Pick<SourceHealth, 'type' | 'last_success' | 'last_error' | 'last_error_at' | 'failures'> {
  output: string;
  state: 'new' | 'ok' | 'failing' | 'paused' | 'disabled';
  /** How many statuses the output has yet to deliver. */
  backlog: number;
  next_attempt: string | null;
  /** How many messages the receiver has refused. */
  set_aside: number;
  /** The most recently refused messages. */
  refusals: { id: string; error: string; at: string; statuses: { timeline: string; id: string; text?: string }[] }[];
}

/** How one poll of one feed went. */
export interface PollReport {
  input: string;
  url: string | null;
  /** How many statuses were new in this poll, before any filter. */
  count: number;
  error: string | null;
  /** Set if the feed was not polled, because its server asked for a pause until this time. */
  held_until: string | null;
}

/** A status that a filter took out of a timeline, as it was when that filter got it. */
export interface DroppedStatus {
  /** Identifies this drop within its timeline. The keys of later drops sort after those of earlier drops. */
  key: string;
  timeline: string;
  dropped_at: string;
  /** The filter's name. */
  filter: string;
  /** One line that says what the filter did, and why. */
  reason: string;
  status: StoredStatus;
  /** The id of the rule that removed the status. */
  rule: string;
  /** Every step that filters took on the status, in order. */
  steps: readonly TraceStep[];
}

/**
 * A status that waits in a window. A status bound for several timelines is listed once for each. Times are ISO 8601.
 */
export interface HeldStatus {
  /** The status's position in the list of held statuses, for paging. */
  key: string;
  status: StoredStatus;
  timeline: string;
  /** The name of the rule that holds the status. `rule` is the id of that rule. */
  filter: string;
  rule: string;
  held_at: string;
  /** When the window closes, unless more statuses join it or the rule is edited. */
  until: string;
}

/** Selects held statuses. `rule` is a name or an id. By default, all are selected. */
export interface HeldSelection {
  timeline?: string;
  rule?: string;
}

/** The state of one status's delivery through one output. */
export interface DeliveryState {
  output: string;
  state: 'sent' | 'waiting' | 'skipped' | 'set_aside';
  /** When the state was reached or, for `waiting`, when the output may try next. */
  at: string | null;
  /** What the delivery is waiting for, why it was skipped, or the receiver's answer. */
  reason: string | null;
}

/** What became of one status in one timeline. */
export interface Explanation {
  timeline: string;
  /** The full status. Of a deleted status, only the id, text, link and date are left. */
  status: StoredStatus;
  /** The title of the status's feed. */
  feed: string | null;
  outcome: 'kept' | 'held' | 'dropped' | 'moved' | 'deleted' | 'replaced' | 'repeated' | 'ignored';
  kept: boolean;
  /** For a held status, the name of the rule that holds it. `until` is when its window closes. */
  filter?: string;
  until?: string;
  /** The id to pass to `restore`, if the status can be restored. */
  restore_id?: string;
  /** When the outcome was decided, in milliseconds since 1970. */
  time: number;
  steps: readonly TraceStep[];
  /** The `steps`, described in words. */
  story: string[];
  deliveries: DeliveryState[];
}

/** One use of a filter in the config, with its statistics for the last 30 days. */
export interface RuleOverview {
  /** Stays the same when the rule is renamed, edited or moved within its list. */
  id: string;
  /** The rule's name, or its type if the config gives it no name. */
  name: string;
  type: string;
  line: number;
  /** The timeline or input that the rule belongs to, such as `timeline home` or `input blog`. */
  scope: string;
  /** How many statuses reached the rule, whether or not they matched its `when`. */
  saw: number;
  /** How many statuses the rule changed, copied, moved, held or dropped. */
  acted: number;
  /** When the rule last acted, in ISO 8601. */
  last_acted: string | null;
  /**
   * A summary line from the rule's plugin, if it provides one. For example, `interest` reports how well it is doing.
   */
  summary?: string;
}

/** Selects dropped statuses. */
export interface DropSelection {
  /** Default: all timelines. */
  timeline?: string;
  /** The id of the rule that dropped the statuses, or a name, which selects every rule with that name. */
  rule?: string;
  /** Whether to include statuses that were moved to another timeline. Default: true only if `rule` is given. */
  moves?: boolean;
  query?: string;
  /** Selects only drops that are older than the drop with this key. */
  before?: string;
}

/** One poll, or one filter's work on one batch. `duration` is in milliseconds. */
export type Measurement =
  | { kind: 'poll'; duration: number; input: string; failed: boolean }
  | { kind: 'filter'; duration: number; scope: string; filter: string; dropped: number };

/** The running router, for plugins that display or control it. Nothing that it returns contains a secret. */
export interface Router {
  /** More kinds of measurement may be added, so subscribers should ignore kinds that they do not know. */
  readonly measurements: Observable<Measurement>;
  /** Every operation of the router. `call` runs them, and the methods below are older shortcuts for some of them. */
  readonly operations: readonly Operation[];
  readonly call: Call;
  getInputs(): Promise<SourceHealth[]>;
  getFeeds(): Promise<FeedOverview[]>;
  /** Like `getFeeds`, but without the fields that must be read from the store, so it is cheap to call often. */
  listFeeds(): FeedSummary[];
  /**
   * Finds a feed, adds it to the config file and polls it. `addFeed`, `editFeed` and `removeFeed` resolve once the new
   * config is applied. Their arguments are taken literally: variables in them are not expanded.
   */
  addFeed(feed: NewFeed): Promise<FeedOverview>;
  /** Changes a feed's settings. An empty `title` restores the feed's own title, and omitted fields stay unchanged. */
  editFeed(id: string, changes: Omit<NewFeed, 'url'>): Promise<void>;
  /** Removes a feed from the config. Its statuses are kept. */
  removeFeed(id: string): Promise<void>;
  /** Polls each feed of an input now, and resolves once the new statuses are stored. */
  poll(input: string): Promise<PollReport[]>;
  /** Like `poll`, for a single feed. */
  pollFeed(id: string): Promise<PollReport>;
  getOutputs(): Promise<OutputHealth[]>;
  /** Ends an output's pause or back-off, and resends the messages that it set aside. Resolves with their number. */
  retry(output: string): Promise<number>;
  /** Lists the rules in the order of the config. */
  getRules(): Promise<RuleOverview[]>;
  /**
   * Lists the titles that conditions compare `feed` with. `isMissing` is true if no feed or stored status has the
   * title.
   */
  getNamedTitles(): Promise<{ title: string; line: number; isMissing: boolean }[]>;
  /** Lists a timeline's drops, newest first, starting after the drop whose key is `before`. */
  getDropped(timeline: string, page: { count: number; before?: string }): Promise<DroppedStatus[]>;
  /**
   * Stores the drops, repeats and earlier versions that have these `restore_id`s, bypassing the filters. Resolves with
   * the number restored.
   */
  restore(timeline: string, ids: string[]): Promise<number>;
  /** Lists the selected drops, newest first. */
  findDropped(selection: DropSelection, count?: number): Promise<DroppedStatus[]>;
  /**
   * Restores all the selected drops. Outputs deliver them only if `notify` is set. Resolves with the number restored.
   */
  restoreAll(selection: DropSelection, options?: { notify?: boolean }): Promise<number>;
  /**
   * Lists held statuses by rule, and within a rule the longest held first, starting after the status whose key is
   * `after`.
   */
  getHeld(selection?: HeldSelection, page?: { count?: number; after?: string }): Promise<HeldStatus[]>;
  /**
   * Closes the windows of the selected statuses now, and waits for the statuses to be released. `pending` counts those
   * that were not released yet; they remain due.
   */
  releaseHeld(selection?: HeldSelection): Promise<{ released: number; pending: number }>;
  /**
   * Explains what became of the statuses with this id or link, or else of those that match this query, newest first.
   */
  why(query: string, count?: number): Promise<Explanation[]>;
}
