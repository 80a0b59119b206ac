import type { Poller, PollResult } from '../../plugin/contract.ts';
import type { PollReport, SourceHealth } from '../../plugin/router.ts';
import { parseDate } from '../../status/date.ts';
import { describe, messageOf } from '../../status/errors.ts';
import { normalizeStatus } from '../../status/normalize.ts';
import type { Status } from '../../status/status.ts';
import type { StateEntry } from '../../storage/contract.ts';
import { within } from '../../system/clock.ts';
import { digest } from '../../system/digest.ts';
import type { Schedule } from '../../system/schedule.ts';
import { unlessAborted } from '../../system/signals.ts';
import type { Subject } from '../alerts.ts';
import type { OwnContext, Services } from '../services.ts';
import { HealthRecord, healthOf, isoTime, type SourceRecord } from './health.ts';
import type { Intake } from './intake.ts';
import { sift } from './seen.ts';
import { dueTime, waitsAfter } from './timing.ts';

/** A request has its own timeout; this one catches a plugin that hangs on something else. */
const LONGEST_POLL = 15 * 60_000;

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
    const { clock, redact } = this.services;
    const record = await this.#record.read();
    const report = this.#emptyReport();
    if ((record.heldUntil ?? 0) > clock.now()) return { ...report, held_until: isoTime(record.heldUntil) };
    try {
      await this.#collect(record, report);
    } catch (error) {
      report.error = redact(messageOf(error));
      if (!this.context.signal.aborted) await this.#recordFailure(record, error, report.error);
    }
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
    const { statuses, faults, ttl } = readResult(result);
    const { fresh, entries } = await sift(statuses, this.#record.memory, digest(this.space), identifyBy);
    const origin = record.succeededAt === undefined ? 'backfill' : 'live';
    if (fresh.length > 0) await intake.take(oldestFirst(fresh), origin, this.space);
    report.count = fresh.length;
    this.context.log[fresh.length > 0 ? 'info' : 'debug'](this.#fields(), `${fresh.length} new`);

    // The good statuses count as seen, but the plugin's own progress is not saved, so the bad ones are met again.
    if (faults.length > 0) {
      await storage.putState({ entries });
      throw new Error(`${faults.length} of ${faults.length + statuses.length} statuses were refused; ${faults[0]}`);
    }
    const now = clock.now();
    const hints = { ttl: result === undefined ? record.ttl : ttl, maxAge: this.context.http.maxAge };
    const streak = await alerts.succeeded(this.#subject(), record, now);
    await this.#record.save({ ...streak, ...hints, polledAt: now }, [...entries, ...written]);
  }

  /** Runs the plugin's poll, holding back what it writes to its state. */
  async #ask(): Promise<{ result: PollResult; written: StateEntry[] }> {
    const { state, clock, signal } = this.context;
    state.hold();
    try {
      const result = await within(
        clock,
        LONGEST_POLL,
        unlessAborted(signal, Promise.resolve(this.poller.poll(this.context))),
      );
      return { result, written: state.release() };
    } finally {
      state.release();
    }
  }

  async #recordFailure(record: SourceRecord, error: unknown, message: string): Promise<void> {
    const { alerts, clock } = this.services;
    const now = clock.now();
    const waits = waitsAfter(error, record.failures + 1, this.settings.schedule, now);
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

function readResult(result: PollResult): { statuses: Status[]; faults: string[]; ttl?: number } {
  const { statuses: listed, ttl } =
    Array.isArray(result) || result == null ? { statuses: result ?? [], ttl: undefined } : result;
  if (!Array.isArray(listed)) throw new Error(`poll must give a list of statuses, not ${describe(result)}`);
  const faults: string[] = [];
  const statuses = listed.flatMap((status, index): Status[] => {
    try {
      return [normalizeStatus(status)];
    } catch (error) {
      faults.push(`status ${index + 1}: ${messageOf(error)}`);
      return [];
    }
  });
  return { statuses, faults, ttl };
}

/** Sources list the newest first, but outputs should deliver in the order in which things happened. */
function oldestFirst(statuses: Status[]): Status[] {
  return statuses
    .map((status) => ({ status, time: parseDate(status.created_at)?.time ?? Number.MAX_SAFE_INTEGER }))
    .sort((a, b) => a.time - b.time)
    .map(({ status }) => status);
}
