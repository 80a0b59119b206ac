import { concat, distinct, distinctUntilChanged, EMPTY, filter, map, merge, mergeMap, type Observable } from 'rxjs';
import { parseQuery, type Query } from '../query/query.ts';
import { BadInputError, describe } from '../status/errors.ts';
import type { FeedName } from '../status/feed.ts';
import { isRecord } from '../status/json.ts';
import { normalizeLevel } from '../status/normalize.ts';
import type { StatusStorage, UnackedCounts } from '../storage/contract.ts';
import { MemoryStorage } from '../storage/memory.ts';
import { type Clock, systemClock } from '../system/clock.ts';
import type { Logger } from '../system/log.ts';
import { type CountsUpdate, latestOfEach } from './counts.ts';
import { type SearchArgs, type SearchPage, search } from './search.ts';
import { assignSettings, type SettingsArgs } from './settings.ts';
import { Timeline } from './timeline.ts';

const STORAGE_KEY = 'default_status_storage';

export interface MainOptions {
  /** Where new timelines keep their statuses. Default: a `MemoryStorage`. */
  storage?: StatusStorage;
  log?: Logger;
  clock?: Clock;
}

export interface MainWatchArgs {
  /** Default `total`. */
  level?: 'total' | number;
  /** For each timeline to watch, its assumed count at that level. */
  assumed: Record<string, number>;
}

export interface FollowCountsArgs {
  /** Default: all, those that are installed later included. */
  timelines?: readonly string[];
  /** Report only changes of the count at this level. Default: any change. */
  level?: 'total' | number;
  signal: AbortSignal;
}

/**
 * The timelines of one application, and its config parameters.
 *
 * @example
 * const main = new Main({ storage: new LmdbStorage({ path: './data' }) });
 * await main.timeline('home').add({ text: 'hello' });
 */
export class Main {
  /** The titles and folders of its feeds, by feed id. The runtime keeps them current. */
  readonly feedNames = new Map<string, FeedName>();
  readonly #timelines = new Map<string, Timeline>();
  readonly #settings = new Map<string, unknown>();
  readonly #log: Logger;
  readonly #clock: Clock;

  constructor({ log = console, clock = systemClock, storage = new MemoryStorage({ clock }) }: MainOptions = {}) {
    this.#log = log;
    this.#clock = clock;
    this.setConfig(STORAGE_KEY, storage);
  }

  /** Where new timelines keep their statuses: the parameter `default_status_storage`. */
  get storage(): StatusStorage {
    return this.getConfig(STORAGE_KEY) as StatusStorage;
  }

  /** Returns the timeline of that name, which is created and installed if there is none. */
  timeline(name: string): Timeline {
    const installed = this.getTimeline(name);
    if (installed) return installed;
    const created = this.createTimeline(name);
    this.installTimeline(created);
    return created;
  }

  /** Returns a new timeline without installing it. */
  createTimeline(name: string): Timeline {
    return new Timeline({ name, storage: this.storage, log: this.#log, clock: this.#clock });
  }

  getTimeline(name: string): Timeline | undefined {
    return this.#timelines.get(name);
  }

  /** In the order in which they were installed. */
  getAllTimelines(): Timeline[] {
    return [...this.#timelines.values()];
  }

  /** Replaces any timeline of the same name. A name with a slash cannot be in a URL, so it is logged and ignored. */
  installTimeline(timeline: Timeline): void {
    if (timeline.name.includes('/'))
      this.#log.warn(`timeline "${timeline.name}" is not installed: its name has a slash`);
    else this.#timelines.set(timeline.name, timeline);
    timeline.home = this;
  }

  /** Returns the timeline that was installed under that name, if any. Its statuses stay in the storage. */
  uninstallTimeline(name: string): Timeline | undefined {
    const timeline = this.#timelines.get(name);
    this.#timelines.delete(name);
    return timeline;
  }

  setConfig(...args: SettingsArgs): void {
    assignSettings(this.#settings, args);
  }

  getConfig(key: string): unknown {
    return this.#settings.get(key);
  }

  /** The timeline's own value if it has one, else the application's. */
  getTimelineConfig(timeline: string, key: string): unknown {
    return this.getTimeline(timeline)?.getConfig(key) ?? this.getConfig(key);
  }

  /** Finds statuses in the installed timelines. It works in slices, so that other work goes on meanwhile. */
  async search({ timelines = [...this.#timelines.keys()], ...args }: SearchArgs): Promise<SearchPage> {
    const stray = timelines.find((name) => !this.#timelines.has(name));
    if (stray !== undefined) throw new BadInputError(`there is no timeline named ${describe(stray)}`);
    return search(this.storage, this.parseQuery(args.query), { ...args, timelines });
  }

  /** Reads a query, to test statuses with. Throws a `BadInputError` that points at the term, if one is bad. */
  parseQuery(query: string): Query {
    const zone = String(this.getConfig('time_zone') ?? 'local');
    const timelines = [...this.#timelines.keys()];
    return parseQuery(query, { now: this.#clock.now(), zone, timelines, feeds: this.feedNames });
  }

  /** Gives `{ [timeline]: counts }` whenever a timeline's count differs from the assumed one. Unknown names are ignored. */
  watchUnackedCounts({ level = 'total', assumed }: MainWatchArgs): Observable<Record<string, UnackedCounts>> {
    if (!isRecord(assumed)) throw new BadInputError(`assumed must be an object, not ${describe(assumed)}`);
    const key = level === 'total' ? level : normalizeLevel(level, 'level, unless it is "total",');
    const watches = Object.entries(assumed).flatMap(
      ([name, count]) =>
        this.getTimeline(name)
          ?.watchUnackedCounts({ assumed: { [key]: count } })
          .pipe(map((counts) => ({ [name]: counts }))) ?? [],
    );
    if (watches.length === 0) throw new BadInputError('none of the timelines to watch exists');
    return merge(...watches);
  }

  /** Gives each timeline's present counts, then each change, until the signal aborts. A slow reader gets only the latest. */
  followUnackedCounts({ timelines, level, signal }: FollowCountsArgs): AsyncGenerator<CountsUpdate> {
    const names = concat(timelines ?? [...this.#timelines.keys()], timelines ? EMPTY : this.storage.changes);
    const updatesOf = (timeline: string): Observable<CountsUpdate> =>
      this.timeline(timeline)
        .watchUnackedCounts({ assumed: {} })
        .pipe(
          distinctUntilChanged((a, b) => level !== undefined && a[level] === b[level]),
          map((counts) => ({ timeline, counts })),
        );
    const installed = names.pipe(
      filter((name) => this.#timelines.has(name)),
      distinct(),
    );
    return latestOfEach(installed.pipe(mergeMap(updatesOf)), signal);
  }
}
