import { type HostPauses, PausedError } from '../../http/client/host-pauses.ts';
import type { Poller } from '../../plugin/contract.ts';
import type { Measurement, PollReport, SourceHealth } from '../../plugin/router.ts';
import { type Clock, within } from '../../system/clock.ts';
import { messageWithLine } from '../../system/plugin-lines.ts';
import type { Schedule } from '../../system/schedule.ts';
import { unlessAborted } from '../../system/signals.ts';
import type { Main } from '../../timeline/main.ts';
import type { AlertSubject, Alerts } from '../alerts/alerts.ts';
import { SilenceWatch } from '../alerts/silence.ts';
import type { OwnContext } from '../contexts/contexts.ts';
import type { Policy } from '../entries/carry-out.ts';
import type { ConfiguredFeed } from '../feeds/binding.ts';
import type { Feeds } from '../feeds/feeds.ts';
import type { FollowedFeed } from '../feeds/followed-feed.ts';
import { asDisabled, type FeedHealth, healthOf, isoTime } from '../feeds/health.ts';
import { type PluginPoll, RefusedStatuses, refreshFeed } from './refresh-feed.ts';
import { dueTime, errorIn, heldUntil, waitsAfter } from './timing.ts';

/** A request has its own timeout; this one catches a plugin that hangs on something else. */
const LONGEST_POLL = 15 * 60_000;

export interface PollerDeps {
  main: Main;
  clock: Clock;
  redact: (text: string) => string;
  measure: (measurement: Measurement) => void;
  pauses: HostPauses;
  alerts: Alerts;
  feeds: Feeds;
}

/** What an input's keys mean for one of its feeds. */
export interface PollSettings extends Policy {
  input: string;
  type: string;
  isEnabled: boolean;
  schedule: Schedule | undefined;
  expectEvery: number | undefined;
  /** Changes with any edit of the input. */
  fingerprint: string;
}

/** Polls one feed, and keeps its due time and health. */
export class FeedPoller {
  readonly silence: SilenceWatch | undefined;

  constructor(
    private readonly deps: PollerDeps,
    private readonly settings: PollSettings,
    private readonly poller: Poller,
    readonly configured: ConfiguredFeed,
    private readonly context: OwnContext,
    /** The contexts that its poll may use: its own, and the one that `create` got if no other feed shares that. */
    private readonly contexts: OwnContext[],
  ) {
    const period = poller.expectEvery ?? settings.expectEvery;
    this.silence = period === undefined ? undefined : this.#watchForSilence(period);
  }

  /** The key under which the feed's polls are limited: its server's host, or else its input's name. */
  get host(): string {
    return URL.parse(this.poller.url ?? '')?.host || this.settings.input;
  }

  get isEnabled(): boolean {
    return this.settings.isEnabled;
  }

  async due(): Promise<number> {
    const { schedule, fingerprint } = this.settings;
    const record = await this.#feed.health.read();
    const now = this.deps.clock.now();
    // An edit of the input may have fixed the failure, so it clears the back-off. A pause that the server asked for
    // stays.
    const isEdited = record.failures > 0 && (record.failedWith ?? fingerprint) !== fingerprint;
    const own = isEdited ? (heldUntil(record, now) ?? now) : dueTime(record, schedule, now);
    return Math.max(own, (await this.deps.pauses.until(this.host)) ?? 0);
  }

  record(): Promise<FeedHealth> {
    return this.#feed.health.read();
  }

  async health(): Promise<SourceHealth> {
    const { input, type } = this.settings;
    const health = {
      input,
      type,
      url: this.#shownUrl(),
      ...healthOf(await this.#feed.health.read(), await this.due()),
    };
    return this.isEnabled ? health : asDisabled(health);
  }

  /** Polls now, unless the server has asked for a pause. A failure is logged, recorded and reported, not thrown. */
  async poll({ isProbe = false, onSlow }: { isProbe?: boolean; onSlow?: () => void } = {}): Promise<PollReport> {
    const { clock, redact, measure, pauses, alerts } = this.deps;
    const started = performance.now();
    const feed = this.deps.feeds.find(this.configured);
    if (!feed) return this.skip();
    const record = await feed.health.read();
    const report = this.#emptyReport();
    const held = heldUntil(record, clock.now()) ?? (await pauses.until(this.host));
    if (held !== undefined) return { ...report, held_until: isoTime(held) };
    try {
      await alerts.polls.track(this.#refresh(feed, record, report, onSlow));
    } catch (error) {
      const paused = errorIn(error, PausedError);
      if (paused) {
        await feed.health.keep({ ...record, heldUntil: paused.until });
        return { ...report, held_until: isoTime(paused.until) };
      }
      report.error = redact(messageWithLine(error));
      if (!this.context.signal.aborted) await this.#recordFailure(error, report.error, isProbe);
    }
    if (!this.context.signal.aborted) await this.silence?.polled(report.count > 0);
    measure({
      kind: 'poll',
      input: report.input,
      duration: performance.now() - started,
      failed: report.error !== null,
    });
    return report;
  }

  /** Returns the report for a poll that did not run because its input was stopped first. */
  skip(): PollReport {
    return { ...this.#emptyReport(), error: 'the input was stopped' };
  }

  get #feed(): FollowedFeed {
    return this.deps.feeds.of(this.configured);
  }

  #watchForSilence(period: number): SilenceWatch {
    const { alerts, clock, feeds } = this.deps;
    return new SilenceWatch(
      {
        period,
        memory: () => feeds.find(this.configured)?.memory,
        alert: (state, since) => alerts.silence(this.#subject(), state, since, this.settings.inputFlow.to),
        polled: {
          isDue: async () => (await this.due()) <= clock.now(),
          lastEntryAt: async () => (await this.#feed.tally.read(clock.now())).lastEntryAt,
        },
      },
      clock,
      this.context.log,
    );
  }

  #emptyReport(): PollReport {
    return { input: this.settings.input, url: this.#shownUrl(), count: 0, error: null, held_until: null };
  }

  #refresh(feed: FollowedFeed, health: FeedHealth, report: PollReport, onSlow?: () => void): Promise<void> {
    const { feeds, main, clock, alerts } = this.deps;
    const { log, signal } = this.context;
    return refreshFeed(feed, health, {
      feeds,
      main,
      clock,
      signal,
      policy: this.settings,
      fetch: (afresh) => this.#ask(afresh, health.failures > 0),
      tell: (level, message) => log[level](this.#fields(), message),
      onStored: (count) => (report.count = count),
      onSlow,
      succeeded: (record) => alerts.succeeded(this.#subject(), record, clock.now()),
    });
  }

  /** Runs the plugin's poll, holding back what it writes to its state. */
  async #ask(afresh: boolean, isFailing: boolean): Promise<PluginPoll> {
    const { clock, signal } = this.context;
    for (const { http } of this.contexts) http.amend({ afresh, isFailing });
    const holdAfresh = (): void => {
      for (const { state } of this.contexts) state.hold();
    };
    holdAfresh();
    try {
      const result = await within(
        clock,
        LONGEST_POLL,
        unlessAborted(signal, Promise.resolve(this.poller.poll(this.context))),
      );
      const maxAge = this.contexts.map(({ http }) => http.maxAge).find((age) => age !== undefined);
      return { result, maxAge, validators: this.contexts.flatMap(({ state }) => state.release()) };
    } catch (error) {
      // A poll that was given up may still be running, and what it writes later must not be saved either.
      holdAfresh();
      throw error;
    }
  }

  async #recordFailure(error: unknown, message: string, isProbe: boolean): Promise<void> {
    const { alerts, clock, feeds } = this.deps;
    const health = feeds.find(this.configured)?.health;
    if (!health) return;
    const record = await health.read();
    const now = clock.now();
    const waits = waitsAfter(
      error,
      error instanceof RefusedStatuses ? 1 : record.failures + 1,
      this.settings.schedule,
      now,
    );
    if (isProbe && waits.mayBeOutage) return;
    this.context.log.warn(this.#fields(), `the poll failed: ${message}`);
    const streak = await alerts.failed(this.#subject(), record, message, now, waits.gone);
    await health.keep({ ...record, ...streak, ...waits, polledAt: now, failedWith: this.settings.fingerprint });
  }

  #subject(): AlertSubject {
    return {
      kind: 'input',
      name: this.settings.input,
      feed: this.deps.feeds.find(this.configured)?.id,
      url: this.#shownUrl(),
    };
  }

  #shownUrl(): string | null {
    return this.configured.url;
  }

  #fields(): object {
    return this.poller.url === undefined ? {} : { url: this.configured.url };
  }
}
