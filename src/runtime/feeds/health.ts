import type { SourceHealth } from '../../plugin/router.ts';
import type { StateEntry, StatusStorage } from '../../storage/contract.ts';
import type { StateSpace } from '../../storage/state.ts';
import type { Streak } from '../alerts/alerts.ts';

export const HEALTH = 'record';

/** What is kept of one feed between polls. Times are milliseconds since 1970. */
export interface FeedHealth extends Streak {
  polledAt?: number;
  /** Whether the last answer was 410. */
  gone?: boolean;
  /** The back-off after a failure ends here. */
  retryAt?: number;
  /** The server's Retry-After ends here. */
  heldUntil?: number;
  /** Unless the server itself refused, the failure may be the network's. */
  mayBeOutage?: boolean;
  /** How long the feed itself says that it stays fresh. */
  ttl?: number;
  /** How long the feed's Cache-Control header says that it stays fresh. */
  maxAge?: number;
  /** The fingerprint of its input when it failed. */
  failedWith?: string;
}

/** One feed's health in the store. */
export class HealthRecord {
  #unsaved: FeedHealth | undefined;

  constructor(
    private readonly storage: StatusStorage,
    private readonly memory: StateSpace,
  ) {}

  async read(): Promise<FeedHealth> {
    return this.#unsaved ?? (await this.memory.get<FeedHealth>(HEALTH)) ?? { failures: 0 };
  }

  /** Commits the record together with other entries. */
  async save(record: FeedHealth, entries: StateEntry[]): Promise<void> {
    await this.storage.putState({ entries: [...entries, this.memory.entry(HEALTH, record)] });
    this.#unsaved = undefined;
  }

  /**
   * Saves the record, or else keeps it in memory, so that the back-off still applies when the store itself has failed.
   */
  async keep(record: FeedHealth): Promise<void> {
    await this.save(record, []).catch(() => {
      this.#unsaved = record;
    });
  }
}

export function healthOf(record: FeedHealth, due: number | undefined): Omit<SourceHealth, 'input' | 'type' | 'url'> {
  const working = record.succeededAt === undefined ? 'new' : 'ok';
  return {
    state: record.gone ? 'gone' : record.failures > 0 ? 'failing' : working,
    ...showStreak(record),
    next_poll: isoTime(due),
  };
}

/** The health of a feed that the config has switched off. */
export function asDisabled(health: SourceHealth): SourceHealth {
  return { ...health, state: 'disabled', next_poll: null };
}

export function showStreak(
  streak: Streak,
): Pick<SourceHealth, 'last_success' | 'last_error' | 'last_error_at' | 'failures'> {
  return {
    last_success: isoTime(streak.succeededAt),
    last_error: streak.error?.message ?? null,
    last_error_at: isoTime(streak.error?.at),
    failures: streak.failures,
  };
}

export function isoTime(time: number | undefined): string | null {
  return time === undefined ? null : new Date(time).toJSON();
}
