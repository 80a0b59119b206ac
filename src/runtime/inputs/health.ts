import type { SourceHealth } from '../../plugin/router.ts';
import type { StateEntry } from '../../storage/contract.ts';
import { StateSpace } from '../../storage/state.ts';
import type { Streak } from '../alerts.ts';
import type { Services } from '../services.ts';

const RECORD = 'record';

/** What is kept of one source between polls. Times are milliseconds since 1970. */
export interface SourceRecord extends Streak {
  polledAt?: number;
  /** Whether the last answer was 410. */
  gone?: boolean;
  /** The back-off after a failure ends here. */
  retryAt?: number;
  /** The server's Retry-After ends here. */
  heldUntil?: number;
  /** How long the feed itself says that it stays fresh. */
  ttl?: number;
  /** How long its Cache-Control says so. */
  maxAge?: number;
}

/** One source's record in the store. */
export class HealthRecord {
  /** The runtime's own space for the source, which its plugin cannot reach. */
  readonly memory: StateSpace;
  #unsaved: SourceRecord | undefined;

  constructor(
    private readonly services: Services,
    space: string,
  ) {
    this.memory = new StateSpace(services.storage, services.clock, `source ${space}`);
  }

  async read(): Promise<SourceRecord> {
    return this.#unsaved ?? (await this.memory.get<SourceRecord>(RECORD)) ?? { failures: 0 };
  }

  /** Commits the record together with other entries. */
  async save(record: SourceRecord, entries: StateEntry[]): Promise<void> {
    await this.services.storage.putState({ entries: [...entries, this.memory.entry(RECORD, record)] });
    this.#unsaved = undefined;
  }

  /** Saves it, or else holds it in memory: if the store is what failed, the back-off still has to hold. */
  async keep(record: SourceRecord): Promise<void> {
    await this.save(record, []).catch(() => {
      this.#unsaved = record;
    });
  }
}

export function healthOf(record: SourceRecord, due: number | undefined): Omit<SourceHealth, 'input' | 'type' | 'url'> {
  const working = record.succeededAt === undefined ? 'new' : 'ok';
  return {
    state: record.gone ? 'gone' : record.failures > 0 ? 'failing' : working,
    ...showStreak(record),
    next_poll: isoTime(due),
  };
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
