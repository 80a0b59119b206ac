import type { TimelineConfig } from '../../config/load.ts';
import { Ledger } from '../../flow/ledger.ts';
import { messageOf } from '../../status/errors.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { sweepState } from '../../storage/state.ts';
import { type Clock, sleep } from '../../system/clock.ts';
import type { Logger } from '../../system/log.ts';
import { sharedController } from '../../system/signals.ts';
import type { Main } from '../../timeline/main.ts';
import type { DeliveryRecord } from '../deliveries/delivery-record.ts';
import type { DeliveryRecords } from '../deliveries/delivery-records.ts';
import type { Feeds } from '../feeds/feeds.ts';
import { applyRetention, type Undelivered } from './retention.ts';

const SHORTEST_REST = 1000;
const LONGEST_REST = 3_600_000;
/**
 * Housekeeping rests this many times as long as it has worked, so that it takes a small share of the time in any store.
 */
const RETENTION_REST = 30;
const SWEEP_REST = 1000;
/** A rest from sweeping that is longer than this is kept in the store, so that each `busybird poll` does not sweep anew. */
const REST_WORTH_KEEPING = 10_000;
const SWEEP_AT = 'housekeeping/sweep at';

interface HousekeepingDeps {
  storage: StatusStorage;
  main: Main;
  clock: Clock;
  log: Logger;
  feeds: Feeds;
  deliveryRecords: DeliveryRecords;
}

/** Keeps a store from growing for ever: applies `retention`, and removes the seen ids and keys that have expired. */
export class Housekeeping {
  readonly #stopped = sharedController();
  /** Aborted by a change, which calls for another round. */
  #quiet = new AbortController();
  #sweepAt = 0;
  #running: Promise<unknown> | undefined;

  constructor(
    private readonly deps: HousekeepingDeps,
    /** The records of the outputs that the config has now. */
    private readonly present: () => DeliveryRecord[],
    private readonly timelines: () => TimelineConfig[],
  ) {}

  /** Starts housekeeping, or wakes it after the config has changed. */
  start(): void {
    this.#running ??= this.#run();
    this.#quiet.abort();
  }

  async stop(): Promise<void> {
    this.#stopped.abort();
    this.#quiet.abort();
    await this.#running;
  }

  /** One round. Resolves with when the next is due if nothing changes, and with how long to rest in any case. */
  async tidy(): Promise<{ next: number; rest: number }> {
    const { storage, clock, log } = this.deps;
    const started = clock.now();
    let next = started + LONGEST_REST;
    try {
      const undelivered = await this.#undelivered();
      for (const timeline of this.timelines().filter(hasRetention)) {
        const cut = await applyRetention(storage, timeline, undelivered, started);
        if (cut.count > 0) log.debug(`retention cut ${cut.count} from timeline "${timeline.name}"`);
        next = Math.min(next, cut.next);
      }
      const rest = RETENTION_REST * (clock.now() - started);
      await this.#sweepIfDue();
      return { next, rest };
    } catch (error) {
      log.warn(`cannot tidy the store: ${messageOf(error)}`);
      return { next: started, rest: 60_000 };
    }
  }

  /**
   * Finds what outputs have yet to deliver. An output that has left the config does not delay retention; it gets copies
   * instead.
   */
  async #undelivered(): Promise<Undelivered> {
    const present = this.present();
    const all = await this.deps.deliveryRecords.all();
    for (const { backlog } of all) await backlog.catchUp();
    const tests = await Promise.all(present.map(({ backlog }) => backlog.owes()));
    const gone = all.filter((deliveryRecord) => !present.includes(deliveryRecord));
    const sizes = await Promise.all(gone.map(({ backlog }) => backlog.size()));
    return {
      isOwed: async ({ number }) => (await Promise.all(tests.map((owes) => owes(number)))).includes(true),
      formerBacklogs: gone.filter((_, index) => sizes[index]?.waiting).map(({ backlog }) => backlog),
    };
  }

  async #sweepIfDue(): Promise<void> {
    const { storage, clock } = this.deps;
    const started = clock.now();
    const wait = Math.max(this.#sweepAt, Number((await storage.getState({ key: SWEEP_AT })) ?? 0)) - started;
    // A longer wait was set while the clock was ahead.
    if (wait > 0 && wait <= LONGEST_REST) return;
    await this.deps.feeds.expire();
    for (const { drops } of this.deps.main.getAllTimelines()) await drops.trim(started);
    await sweepState(storage, clock);
    await Ledger.of(storage).compact(started);
    const rest = Math.min(SWEEP_REST * (clock.now() - started), LONGEST_REST);
    this.#sweepAt = started + rest;
    if (rest > REST_WORTH_KEEPING) await storage.putState({ entries: [{ key: SWEEP_AT, value: this.#sweepAt }] });
  }

  async #run(): Promise<void> {
    const { storage, clock } = this.deps;
    const { signal } = this.#stopped;
    // Aborting builds an error even when it is done already, and this runs on every commit.
    const changes = storage.changes.subscribe(() => this.#quiet.signal.aborted || this.#quiet.abort());
    await sleep(clock, SHORTEST_REST, signal);
    while (!signal.aborted) {
      this.#quiet = new AbortController();
      const { next, rest } = await this.tidy();
      await sleep(clock, Math.min(Math.max(rest, SHORTEST_REST), LONGEST_REST), signal);
      await sleep(clock, next - clock.now(), this.#quiet.signal);
    }
    changes.unsubscribe();
  }
}

function hasRetention({ retention }: TimelineConfig): boolean {
  return retention.max_statuses !== undefined || retention.max_age !== undefined;
}
