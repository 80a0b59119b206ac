import type { Outline } from '../config/schema.ts';
import { messageOf } from '../status/errors.ts';
import { digest } from '../system/digest.ts';
import type { Logger } from '../system/log.ts';
import type { Main } from '../timeline/main.ts';

/** How a source or an output has been doing. Times are milliseconds since 1970. */
export interface Streak {
  succeededAt?: number;
  /** The latest error, which stays after a recovery. */
  error?: { at: number; message: string };
  /** How many times in a row it has failed. */
  failures: number;
  failingSince?: number;
  /** Whether an alert has told of these failures. */
  alerted?: boolean;
}

/** What an alert is about. */
export interface Subject {
  kind: 'input' | 'output';
  name: string;
  url?: string | null;
}

/**
 * Counts failures and successes, and turns a lasting failure and its end into one status each. The caller saves the
 * streak afterwards; the ids follow from it, so an alert that is raised again after a crash is not stored again.
 */
export class Alerts {
  settings: Outline['alerts'] | undefined;

  constructor(
    private readonly main: Main,
    private readonly log: Logger,
  ) {}

  /** `final` is for a failure that will not pass by itself, which is told at once. */
  async failed(subject: Subject, before: Streak, message: string, now: number, final = false): Promise<Streak> {
    const { succeededAt, failingSince = now } = before;
    const failures = before.failures + 1;
    const due = final || failures >= (this.settings?.after ?? Infinity);
    const alerted = before.alerted || (due && (await this.#raise(subject, 'failing', failingSince, message)));
    return { succeededAt, error: { at: now, message }, failures, failingSince, alerted };
  }

  async succeeded(subject: Subject, { alerted, failingSince = 0, error }: Streak, now: number): Promise<Streak> {
    if (alerted) await this.#raise(subject, 'recovered', failingSince);
    return { succeededAt: now, error, failures: 0 };
  }

  /** Resolves with whether the alert is stored. */
  async #raise({ kind, name, url }: Subject, state: string, since: number, cause?: string): Promise<boolean> {
    const timelines = this.settings?.to ?? [];
    const who = `${kind === 'input' ? 'Input' : 'Output'} "${name}"${url ? ` (${url})` : ''}`;
    const status = {
      id: `busybird://alerts/${digest(`${who} ${since}`)}/${state}`,
      text: cause === undefined ? `${who} has recovered` : `${who} is failing: ${cause}`,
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
