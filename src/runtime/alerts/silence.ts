import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../../status/errors.ts';
import type { State } from '../../storage/state.ts';
import type { Clock } from '../../system/clock.ts';
import { Limiter } from '../../system/limiter.ts';
import type { Logger } from '../../system/log.ts';

const KEY = 'silence';
/** The longest time between two checks, and so the most of a listener's silence that a crash can lose. */
const LONGEST_STEP = 60_000;
const SHORTEST_STEP = 100;
const STEPS_IN_A_PERIOD = 20;

/** What the store keeps of one feed's silence. Times are in milliseconds. */
interface SilenceRecord {
  /** When something last came, or else when the watch began. */
  since: number;
  /** How long the router has been running since then. */
  listened: number;
  /** A silence whose end has not been reported yet. It is saved before its alert, so that a crash loses neither alert. */
  open?: { since: number; isReported: boolean };
}

/** A feed that has `expect_every`. */
export interface WatchedFeed {
  period: number;
  /** Gives undefined once a reload has taken the feed out of the config. */
  memory(): State | undefined;
  /** Stores an alert about the silence that began at `since`, and resolves with whether it could. */
  alert(state: 'silent' | 'recovered', since: number): Promise<boolean>;
  /** Set for a polled feed. Its entries wait while the router is down, so that time counts as silence too. */
  polled?: {
    /** True while a poll is due or running, which may yet bring something. */
    isDue(): Promise<boolean>;
    lastEntryAt(): Promise<number | undefined>;
  };
}

/** Raises one alert when a feed has brought nothing for its period, and one when it brings something again. */
export class SilenceWatch {
  readonly #step: number;
  /** What has happened since the record was last saved. */
  #unsaved: { heardAt?: number; listened: number } = { listened: 0 };
  /** While the watch runs: the time up to which `listened` is counted. */
  #countedTo: number | undefined;
  #startedAt: number | undefined;
  #cancelTimer: (() => void) | undefined;
  /** Reviews run one at a time. */
  readonly #lock = new Limiter(1, 1);
  /** The queued review that has not begun yet. All callers share it until it begins. */
  #nextReview: Promise<void> | undefined;
  #hasJustPolled = false;

  constructor(
    private readonly feed: WatchedFeed,
    private readonly clock: Clock,
    private readonly log: Logger,
  ) {
    this.#step = Math.min(Math.max(feed.period / STEPS_IN_A_PERIOD, SHORTEST_STEP), LONGEST_STEP);
  }

  start(): void {
    if (this.#startedAt !== undefined) return;
    this.#startedAt = this.clock.now();
    this.#countedTo = this.#startedAt;
    this.#tick();
  }

  /** Resolves once the time that has been counted is saved. */
  async stop(): Promise<void> {
    if (this.#countedTo === undefined) return;
    this.#cancelTimer?.();
    this.#count();
    this.#countedTo = undefined;
    await (this.feed.polled ? this.#lock.settled() : this.#reviewOrLog());
  }

  /** Notes that something has come. Resolves once the new deadline is on disk, and rejects if it cannot be saved. */
  heard(): Promise<void> {
    this.#noteArrival();
    return this.#review();
  }

  /** Checks for silence after a poll, failed or not. `busybird poll` runs no timer, so this is its only check. */
  polled(hasNews: boolean): Promise<void> {
    if (hasNews) this.#noteArrival();
    this.#hasJustPolled = true;
    return this.#reviewOrLog();
  }

  #noteArrival(): void {
    this.#count();
    this.#unsaved = { heardAt: this.clock.now(), listened: 0 };
  }

  #tick(): void {
    this.#count();
    this.#tickAfter(this.#step);
    void this.#reviewOrLog();
  }

  #tickAfter(delay: number): void {
    this.#cancelTimer?.();
    if (this.#countedTo !== undefined) this.#cancelTimer = this.clock.after(delay, () => this.#tick());
  }

  /**
   * Adds the elapsed time to `listened`. It is capped, because a long gap means that the machine slept or its clock was
   * set.
   */
  #count(): void {
    if (this.#countedTo === undefined) return;
    const now = this.clock.now();
    if (!this.feed.polled) this.#unsaved.listened += Math.min(Math.max(now - this.#countedTo, 0), 2 * LONGEST_STEP);
    this.#countedTo = now;
  }

  #reviewOrLog(): Promise<void> {
    return this.#review().catch((error: unknown) => this.log.error(`cannot watch for silence: ${messageOf(error)}`));
  }

  #review(): Promise<void> {
    this.#nextReview ??= this.#lock.run('', async () => {
      // A free lock runs its task at once, so wait until `#nextReview` has been assigned before clearing it.
      await Promise.resolve();
      this.#nextReview = undefined;
      return this.#judge();
    });
    return this.#nextReview;
  }

  async #judge(): Promise<void> {
    const { period, polled, alert } = this.feed;
    const memory = this.feed.memory();
    if (!memory) return;
    const hasJustPolled = this.#hasJustPolled;
    this.#hasJustPolled = false;
    let record = await this.#bringUpToDate(memory);
    const setOpen = (open: SilenceRecord['open']): Promise<void> => {
      record = { ...record, open };
      return memory.set(KEY, record);
    };
    const report = async (since: number): Promise<boolean> => {
      if (!record.open?.isReported && (await alert('silent', since))) await setOpen({ since, isReported: true });
      return record.open?.isReported === true;
    };

    if (record.open) {
      const { since } = record.open;
      const isOver = (await report(since)) && record.since !== since && (await alert('recovered', since));
      if (!isOver) return;
      await setOpen(undefined);
    }
    const left = period - (polled ? this.clock.now() - record.since : record.listened);
    if (left > 0) {
      this.#count();
      const delay = left - this.#unsaved.listened;
      if (delay < this.#step) this.#tickAfter(delay);
    } else if (hasJustPolled || !(await polled?.isDue())) {
      await setOpen({ since: record.since, isReported: false });
      await report(record.since);
    }
  }

  /** Adds what has happened to the record, and saves it. If saving fails, the next review adds the same again. */
  async #bringUpToDate(memory: State): Promise<SilenceRecord> {
    const stored = await memory.get<SilenceRecord>(KEY);
    // Entries may have come while the config had no `expect_every`.
    const lastEntryAt = (await this.feed.polled?.lastEntryAt()) ?? -Infinity;
    const unsaved = this.#unsaved;
    const { heardAt, listened } = unsaved;
    const before = stored ?? { since: this.#startedAt ?? this.clock.now(), listened: 0 };
    const record =
      heardAt === undefined
        ? { ...before, since: Math.max(before.since, lastEntryAt), listened: before.listened + listened }
        : { ...before, since: heardAt, listened };
    if (!isDeepStrictEqual(record, stored)) await memory.set(KEY, record);
    if (this.#unsaved === unsaved) this.#unsaved = { listened: unsaved.listened - listened };
    return record;
  }
}
