import type { Poller, PollResult } from '../../plugin/contract.ts';
import type { PollReport, SourceHealth } from '../../plugin/router.ts';
import { messageOf } from '../../status/errors.ts';
import type { StateEntry } from '../../storage/contract.ts';
import { within } from '../../system/clock.ts';
import { digest } from '../../system/digest.ts';
import type { Schedule } from '../../system/schedule.ts';
import { unlessAborted } from '../../system/signals.ts';
import type { Subject } from '../alerts.ts';
import type { OwnContext, Services } from '../services.ts';
import { HealthRecord, healthOf, isoTime, type SourceRecord } from './health.ts';
import type { Intake } from './intake.ts';
import { oldestFirst, readResult } from './result.ts';
import { sift } from './seen.ts';
import { dueTime, heldUntil, waitsAfter } from './timing.ts';

/** A request has its own timeout; this one catches a plugin that hangs on something else. */
const LONGEST_POLL = 15 * 60_000;

/** The source answers, so there is no back-off, during which its good statuses could scroll away. */
class RefusedStatuses extends Error {}

/** What the sources of one input have in common. */
export interface SourceSettings {
  input: string;
  type: string;
  schedule: Schedule | undefined;
  identifyBy: 'id' | 'link';
  intake: Intake;
}

/** One thing that is polled, with its own seen ids, due time and health. */
export class Source {
  readonly #record: HealthRecord;

  constructor(
    private readonly services: Services,
    private readonly settings: SourceSettings,
    private readonly poller: Poller,
    private readonly space: string,
    private readonly context: OwnContext,
    /** The contexts that its poll may use: its own, and the one that `create` got if no other source shares that. */
    private readonly contexts: OwnContext[],
  ) {
    this.#record = new HealthRecord(services, space);
  }

  /** What it shares its turn with: its server, or else its input. */
  get host(): string {
    return URL.parse(this.poller.url ?? '')?.host || this.settings.input;
  }

  async due(): Promise<number> {
    return dueTime(await this.#record.read(), this.settings.schedule, this.services.clock.now());
  }

  async health(): Promise<SourceHealth> {
    const { input, type } = this.settings;
    return { input, type, url: this.#shownUrl(), ...healthOf(await this.#record.read(), await this.due()) };
  }

  /** Polls now, unless the server has asked for a pause. A failure is logged, recorded and reported, not thrown. */
  async poll(): Promise<PollReport> {
    const { clock, redact, measure } = this.services;
    const started = performance.now();
    const record = await this.#record.read();
    const report = this.#emptyReport();
    const held = heldUntil(record, clock.now());
    if (held !== undefined) return { ...report, held_until: isoTime(held) };
    try {
      await this.#collect(record, report);
    } catch (error) {
      report.error = redact(messageOf(error));
      if (!this.context.signal.aborted) await this.#recordFailure(record, error, report.error);
    }
    measure({
      kind: 'poll',
      input: report.input,
      duration: performance.now() - started,
      failed: report.error !== null,
    });
    return report;
  }

  /** The report of a poll whose turn came too late. */
  skip(): PollReport {
    return { ...this.#emptyReport(), error: 'the input was stopped' };
  }

  #emptyReport(): PollReport {
    return { input: this.settings.input, url: this.#shownUrl(), count: 0, error: null, held_until: null };
  }

  async #collect(record: SourceRecord, report: PollReport): Promise<void> {
    const { alerts, clock, storage } = this.services;
    const { identifyBy, intake } = this.settings;
    const { result, written } = await this.#ask();
    const { statuses, faults, ttl, partial } = readResult(result);
    const { fresh, entries, isFirst } = await sift(statuses, this.#record.memory, digest(this.space), identifyBy);
    const origin = isFirst && record.succeededAt === undefined ? 'backfill' : 'live';
    if (fresh.length > 0) await intake.take(oldestFirst(fresh), origin, this.space);
    report.count = fresh.length;
    this.context.log[fresh.length > 0 ? 'info' : 'debug'](this.#fields(), `${fresh.length} new`);

    // The good statuses count as seen, but the plugin's own progress is not saved, so the bad ones are met again.
    if (faults.length > 0) {
      await storage.putState({ entries });
      const message = `${faults.length} of ${faults.length + statuses.length} statuses were refused; ${faults[0]}`;
      throw new RefusedStatuses(message);
    }
    const now = clock.now();
    const maxAge = this.contexts.map(({ http }) => http.maxAge).find((age) => age !== undefined);
    const hints = partial ? {} : { ttl: result === undefined ? record.ttl : ttl, maxAge };
    if (partial) this.context.log.warn(this.#fields(), 'the answer is incomplete, so it will be fetched again');
    const streak = await alerts.succeeded(this.#subject(), record, now);
    await this.#record.save({ ...streak, ...hints, polledAt: now }, partial ? entries : [...entries, ...written]);
  }

  /** Runs the plugin's poll, holding back what it writes to its state. */
  async #ask(): Promise<{ result: PollResult; written: StateEntry[] }> {
    const { clock, signal } = this.context;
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
      return { result, written: this.contexts.flatMap(({ state }) => state.release()) };
    } catch (error) {
      // A poll that was given up may still be running, and what it writes later must not be saved either.
      holdAfresh();
      throw error;
    }
  }

  async #recordFailure(record: SourceRecord, error: unknown, message: string): Promise<void> {
    const { alerts, clock } = this.services;
    const now = clock.now();
    const waits = waitsAfter(
      error,
      error instanceof RefusedStatuses ? 1 : record.failures + 1,
      this.settings.schedule,
      now,
    );
    this.context.log.warn(this.#fields(), `the poll failed: ${message}`);
    const streak = await alerts.failed(this.#subject(), record, message, now, waits.gone);
    await this.#record.keep({ ...record, ...streak, ...waits, polledAt: now });
  }

  #subject(): Subject {
    return { kind: 'input', name: this.settings.input, url: this.#shownUrl() };
  }

  #shownUrl(): string | null {
    return this.poller.url === undefined ? null : this.services.redact(this.poller.url);
  }

  #fields(): object {
    return this.poller.url === undefined ? {} : { url: this.poller.url };
  }
}
