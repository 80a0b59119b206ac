import type { Emit, EmitOptions, Listener } from '../../plugin/contract.ts';
import type { PollReport, SourceHealth } from '../../plugin/router.ts';
import { messageOf } from '../../status/errors.ts';
import type { Status } from '../../status/status.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { type Clock, sleep } from '../../system/clock.ts';
import { keepTrying } from '../../system/keep-trying.ts';
import { Limiter } from '../../system/limiter.ts';
import { messageWithLine } from '../../system/plugin-lines.ts';
import { backOff } from '../../system/schedule.ts';
import { sharedController, unlessAborted } from '../../system/signals.ts';
import { Tasks } from '../../system/tasks.ts';
import { isMadeUpFor, newStatusId } from '../../system/uuid.ts';
import type { Main } from '../../timeline/main.ts';
import type { AlertSubject, Alerts, Streak } from '../alerts/alerts.ts';
import { SilenceWatch } from '../alerts/silence.ts';
import type { OwnContext } from '../contexts/contexts.ts';
import type { ConfiguredFeed } from '../feeds/binding.ts';
import type { Feeds } from '../feeds/feeds.ts';
import type { FollowedFeed } from '../feeds/followed-feed.ts';
import { asDisabled, healthOf } from '../feeds/health.ts';
import type { PollSettings } from './feed-poller.ts';
import { ItemTaker } from './item-taker.ts';
import { checkStatuses, lineOf } from './poll-result.ts';

/** A busy stream's last success is saved no more often than this. */
const SAVE_EVERY = 60_000;
/** Its counts are saved this long after they change, for the commands that read them. */
const TALLY_AFTER = 1000;

export interface ListeningDeps {
  storage: StatusStorage;
  main: Main;
  clock: Clock;
  redact: (text: string) => string;
  alerts: Alerts;
  feeds: Feeds;
}

/** Keeps a listening input alive, and stores what it emits. */
export class Listening {
  readonly #taker: ItemTaker;
  readonly #subject: AlertSubject;
  readonly #silence: SilenceWatch | undefined;
  readonly #stopped = sharedController();
  readonly #storing = new Tasks();
  readonly #saving = new Limiter(1, 1);
  /** The feeds whose counts are yet to be saved. */
  readonly #counted = new Set<FollowedFeed>();
  #cancelSaving: (() => void) | undefined;
  #running: Promise<void> | undefined;
  #followed: FollowedFeed | undefined;
  /** The latest fault that the listener has reported, until it is saved. */
  #fault: Streak['error'];

  constructor(
    private readonly deps: ListeningDeps,
    private readonly settings: PollSettings,
    private readonly listener: Listener,
    private readonly configured: ConfiguredFeed,
    private readonly context: OwnContext,
  ) {
    this.#taker = new ItemTaker(deps.main, deps.clock, settings);
    this.#subject = { kind: 'input', name: settings.input, url: configured.url };
    this.#silence = settings.expectEvery === undefined ? undefined : this.#watchForSilence(settings.expectEvery);
  }

  start(): void {
    if (!this.settings.isEnabled) return;
    this.#followed ??= this.#feed;
    this.#silence?.start();
    this.#running ??= this.#keepListening();
  }

  async halt(): Promise<void> {
    this.#stopped.abort();
    await Promise.all([this.#running, this.#silence?.stop()]);
  }

  async finish(): Promise<void> {
    await this.#storing.settled();
    this.#saveTallies();
    await this.#saving.settled();
  }

  pollAll(): Promise<PollReport>[] {
    return [];
  }

  async health(): Promise<SourceHealth[]> {
    const { input, type } = this.settings;
    const health = {
      input,
      type,
      url: this.#subject.url ?? null,
      ...healthOf(await this.#feed.health.read(), undefined),
    };
    return [this.settings.isEnabled ? health : asDisabled(health)];
  }

  /**
   * The feed is cached at the start, because a reload may remove it from the config while the input is still stopping.
   */
  get #feed(): FollowedFeed {
    return this.#followed ?? this.deps.feeds.of(this.configured);
  }

  #watchForSilence(period: number): SilenceWatch {
    const { alerts, clock } = this.deps;
    const { to } = this.settings.inputFlow;
    return new SilenceWatch(
      {
        period,
        memory: () => this.#feed.memory,
        alert: (state, since) => alerts.silence({ ...this.#subject, feed: this.#feed.id }, state, since, to),
      },
      clock,
      this.context.log,
    );
  }

  #keepListening(): Promise<void> {
    const { clock, redact } = this.deps;
    return keepTrying(
      () => this.#listen(),
      { clock, signal: this.#stopped.signal, log: this.context.log },
      (error) => {
        const message = redact(messageWithLine(error));
        this.#fail(message);
        return message;
      },
    );
  }

  /** One attempt. It ends when the input is stopped, or with the plugin's error. */
  async #listen(): Promise<void> {
    const attempt = sharedController();
    const { signal } = this.#stopped;
    const emit: Emit = (statuses, options) => this.#storing.track(this.#store(statuses, options ?? {}));
    try {
      const started = Promise.resolve(
        this.listener.listen(emit, {
          signal: attempt.signal,
          ready: () => this.#succeed(0),
          heartbeat: () => this.#storing.track(this.#heartbeat()),
          report: (message) => this.#report(message),
        }),
      );
      const cleanup = await unlessAborted(signal, started).catch((error: unknown) => {
        // If it was stopped while connecting, it may yet succeed, and then has something to clean up.
        started.then(
          (late) => this.#cleanUp(late),
          () => undefined,
        );
        throw error;
      });
      this.#succeed(0);
      await sleep(this.deps.clock, Infinity, signal);
      attempt.abort();
      await this.#cleanUp(cleanup);
    } finally {
      attempt.abort();
    }
  }

  async #cleanUp(cleanup: unknown): Promise<void> {
    try {
      if (typeof cleanup === 'function') await cleanup();
    } catch (error) {
      this.context.log.warn(`cannot clean up: ${this.deps.redact(messageWithLine(error))}`);
    }
  }

  async #heartbeat(): Promise<void> {
    await this.#silence?.heard();
    this.#succeed(0);
  }

  /** A stream cannot be fetched again, so a refused batch is retried until it is stored. Its ids prevent duplicates. */
  async #store(given: Status | Status[], { feed, isBackfill, retry = true }: EmitOptions): Promise<void> {
    const { signal } = this.#stopped;
    const checked = await checkStatuses([given].flat());
    for (const fault of checked.faults) this.#report(`a status is left out: ${fault}`);
    if (checked.malformed.length > 0)
      await this.#taker
        .keepOnRecord(this.#feed, checked.malformed)
        .catch((error: unknown) => this.#report(`what is left out has no record: ${messageOf(error)}`));
    const { input } = this.settings;
    // An empty id counts as none, or all messages with a blank `id` field would be edits of the first.
    const items = checked.statuses.map((status) => ({
      status: { ...status, id: status.id || newStatusId(input) },
      hasOwnId: !!status.id && !isMadeUpFor(input, status.id),
    }));
    for (let attempts = 1; items.length > 0; attempts++) {
      try {
        const carried = feed && (await this.deps.feeds.carried(this.#feed, String(feed.key), lineOf(feed.title)));
        await this.#taker.take(carried ?? this.#feed, items, isBackfill ? 'backfill' : 'live');
        this.#counted.add(carried ?? this.#feed);
        this.#cancelSaving ??= this.deps.clock.after(TALLY_AFTER, () => this.#saveTallies());
        await this.#silence?.heard().catch((error: unknown) => this.#complain(error));
        return this.#succeed(SAVE_EVERY);
      } catch (error) {
        if (signal.aborted) throw error;
        if (attempts === 1) {
          const message = `${retry ? 'waiting to' : 'cannot'} store what came: ${this.deps.redact(messageOf(error))}`;
          this.context.log.warn(message);
          this.#fail(message);
        }
        if (!retry) throw error;
        await sleep(this.deps.clock, backOff(attempts, 100, 30_000), signal);
      }
    }
  }

  #report(fault: string): void {
    const message = this.deps.redact(fault);
    this.context.log.warn(message);
    // At most one write is queued, however many faults come, and it saves the latest fault.
    const isQueued = this.#fault !== undefined;
    this.#fault = { at: this.deps.clock.now(), message };
    if (isQueued) return;
    this.#update(async (record) => {
      const error = this.#fault;
      this.#fault = undefined;
      return { ...record, error };
    });
  }

  #fail(message: string): void {
    const { alerts, clock } = this.deps;
    this.#update((record) => alerts.failed(this.#subject, record, message, clock.now()));
  }

  #succeed(unlessWithin: number): void {
    const { alerts, clock } = this.deps;
    this.#update(async (record) => {
      const isRecent = record.failures === 0 && clock.now() - (record.succeededAt ?? -Infinity) < unlessWithin;
      return isRecent ? undefined : alerts.succeeded(this.#subject, record, clock.now());
    });
  }

  #update(change: (record: Streak) => Promise<Streak | undefined>): void {
    if (this.#stopped.signal.aborted) return;
    this.#save(async () => {
      const { health } = this.#feed;
      const next = await change(await health.read());
      if (next) await health.keep(next);
    });
  }

  #saveTallies(): void {
    const { storage, clock } = this.deps;
    const feeds = [...this.#counted];
    this.#counted.clear();
    this.#cancelSaving?.();
    this.#cancelSaving = undefined;
    this.#save(async () => {
      const entries = await Promise.all(feeds.map(({ tally }) => tally.flush(clock.now())));
      await storage.putState({ entries: entries.flat() });
    });
  }

  /** Saves run one at a time, because each reads what the one before it wrote. */
  #save(write: () => Promise<void>): void {
    this.#saving.run('', write).catch((error: unknown) => this.#complain(error));
  }

  #complain(error: unknown): void {
    this.context.log.error(`cannot record its health: ${messageOf(error)}`);
  }
}
