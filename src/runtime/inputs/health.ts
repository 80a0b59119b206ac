import type { SourceHealth } from '../../plugin/router.ts';

/** What is kept of one source between polls. Times are milliseconds since 1970. */
export interface SourceRecord {
  polledAt?: number;
  succeededAt?: number;
  error?: { at: number; message: string };
  failures: number;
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

export function healthOf(record: SourceRecord, due: number | undefined): Omit<SourceHealth, 'input' | 'type' | 'url'> {
  const working = record.succeededAt === undefined ? 'new' : 'ok';
  return {
    state: record.gone ? 'gone' : record.failures > 0 ? 'failing' : working,
    last_success: isoTime(record.succeededAt),
    last_error: record.error?.message ?? null,
    last_error_at: isoTime(record.error?.at),
    failures: record.failures,
    next_poll: isoTime(due),
  };
}

export function isoTime(time: number | undefined): string | null {
  return time === undefined ? null : new Date(time).toJSON();
}
