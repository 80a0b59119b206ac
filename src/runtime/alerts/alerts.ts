import { setImmediate } from 'node:timers/promises';
import type { ConfigOutline } from '../../config/schema.ts';
import { messageOf } from '../../status/errors.ts';
import type { Status } from '../../status/status.ts';
import { StateSpace } from '../../storage/state.ts';
import { type Clock, within } from '../../system/clock.ts';
import { digest } from '../../system/digest.ts';
import { Limiter } from '../../system/limiter.ts';
import type { Logger } from '../../system/log.ts';
import { Tasks } from '../../system/tasks.ts';
import { escapeHtml } from '../../text/html.ts';
import type { Main } from '../../timeline/main.ts';
import { type OngoingFailure, Outages } from './outages.ts';

/** An alert for a first failure waits this long to see whether the polls beside it fail too. */
const WAIT_FOR_OTHERS = 30_000;
const MOST_NAMED = 100;

/** How a feed or an output has been doing. Times are milliseconds since 1970. */
export interface Streak {
  succeededAt?: number;
  /** The latest error, which stays after a recovery. */
  error?: { at: number; message: string };
  /** How many times in a row it has failed. */
  failures: number;
  failingSince?: number;
  /** True if an alert for this feed or output alone has reported these failures. */
  alerted?: boolean;
}

/** What an alert is about. */
export interface AlertSubject {
  kind: 'input' | 'output';
  name: string;
  /** The feed's id, and its address without secrets. */
  feed?: string;
  url?: string | null;
}

/**
 * Counts failures and successes, and stores an alert for a lasting failure and another for its end. Many simultaneous
 * failures share one alert. The caller saves the streak afterwards. Alert ids are derived from the streak, so an alert
 * that is raised again after a crash is not stored twice.
 */
export class Alerts {
  settings: ConfigOutline['alerts'] | undefined;
  /** The polls in progress, which may be about to fail too. */
  readonly polls = new Tasks();
  readonly #outages: Outages;
  readonly #lock = new Limiter(1, 1);

  constructor(
    private readonly main: Main,
    private readonly log: Logger,
    private readonly clock: Clock,
    private readonly isDryRun = false,
  ) {
    this.#outages = new Outages(new StateSpace(main.storage, clock, 'outages'), {
      began: ({ since }, failures) => this.#raise(`outage ${since}`, 'failing', describeOutage(failures)),
      ended: ({ since }) => this.#raise(`outage ${since}`, 'recovered', { text: 'What failed at once has recovered' }),
    });
  }

  /**
   * Records a failure, and raises an alert if one is due. A `final` failure will not pass by itself, so it is reported
   * at once.
   */
  async failed(subject: AlertSubject, before: Streak, message: string, now: number, final = false): Promise<Streak> {
    const { succeededAt, failingSince = now } = before;
    const failures = before.failures + 1;
    const failure = { key: keyOf(subject), who: nameOf(subject), since: failingSince, message };
    if (!before.alerted) this.#outages.noteFailure(failure);
    const isDue = Boolean(this.settings?.to?.length) && (final || failures >= (this.settings?.after ?? Infinity));
    if (!before.alerted && !isDue) await this.#outages.remember(failure).catch(() => undefined);
    const alerted = before.alerted || (isDue && (await this.#tell(failure, final, failures === 1)));
    return { succeededAt, error: { at: now, message }, failures, failingSince, alerted };
  }

  async succeeded(
    subject: AlertSubject,
    { alerted, failures, failingSince = 0, error }: Streak,
    now: number,
  ): Promise<Streak> {
    const [key, who] = [keyOf(subject), nameOf(subject)];
    this.#outages.noteSuccess(key);
    if (alerted) await this.#raise(`${who} ${failingSince}`, 'recovered', { text: `${who} has recovered` });
    if (failures > 0) await this.#withLock(() => this.#outages.recovered(key));
    return { succeededAt: now, error, failures: 0 };
  }

  /** Reports a silence or its end, to `alerts.to` or else to `fallback`. Resolves with whether the alert is stored. */
  async silence(
    subject: AlertSubject,
    state: 'silent' | 'recovered',
    since: number,
    fallback: string[],
  ): Promise<boolean> {
    if (this.isDryRun) return false;
    const news =
      state === 'silent' ? `is silent: nothing has come since ${new Date(since).toJSON()}` : 'is no longer silent';
    const timelines = this.settings?.to?.length ? this.settings.to : fallback;
    return this.#raise(`silence ${keyOf(subject)} ${since}`, state, { text: `${nameOf(subject)} ${news}` }, timelines);
  }

  /**
   * Reports a failure, unless an outage's alert covers it. Resolves with true if the failure got an alert of its own.
   */
  async #tell(failure: OngoingFailure, isFinal: boolean, isFirst: boolean): Promise<boolean> {
    const { key, who, since, message } = failure;
    if (isFirst && !isFinal)
      await within(this.clock, WAIT_FOR_OTHERS, this.polls.settled()).then(setImmediate, () => undefined);
    if (!isFinal && (await this.#withLock(() => this.#outages.covers(failure)))) return false;
    await this.#outages.forget(key).catch(() => undefined);
    return this.#raise(`${who} ${since}`, 'failing', { text: `${who} is failing: ${message}` });
  }

  /** Runs `work` under the lock. A store error gives undefined, so that the failure gets an alert of its own. */
  #withLock<T>(work: () => Promise<T>): Promise<T | undefined> {
    return this.#lock.run('', work).catch(() => undefined);
  }

  /** Resolves with whether the alert is stored. */
  async #raise(
    about: string,
    state: 'failing' | 'silent' | 'recovered',
    words: Status,
    timelines = this.settings?.to ?? [],
  ): Promise<boolean> {
    const status = {
      id: `busybird://alerts/${digest(about)}/${state}`,
      ...words,
      user: { screen_name: 'busybird' },
      tags: ['alert', state],
      busybird: { source: 'busybird' },
    };
    try {
      await Promise.all(timelines.map((timeline) => this.main.timeline(timeline).add(status)));
      return timelines.length > 0;
    } catch (error) {
      this.log.error(`cannot store an alert: ${messageOf(error)}`);
      return false;
    }
  }
}

function keyOf({ kind, name, feed }: AlertSubject): string {
  return feed ?? `${kind} ${name}`;
}

function nameOf({ kind, name, url }: AlertSubject): string {
  return `${kind === 'input' ? 'Input' : 'Output'} "${name}"${url ? ` (${url})` : ''}`;
}

function describeOutage(failures: OngoingFailure[]): Status {
  const lines = failures.slice(0, MOST_NAMED).map(({ who, message }) => `<li>${escapeHtml(`${who}: ${message}`)}</li>`);
  return {
    text: `${failures.length} or more feeds or outputs are failing at once, so the network may be down: ${failures[0]?.message}`,
    content_html: `<ul>${lines.join('')}</ul>`,
  };
}
