import { copyFileSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatDate, parseDate } from '../../status/date.ts';
import { messageOf } from '../../status/errors.ts';
import { isRecord, parseJson } from '../../status/json.ts';
import { type Status, withBusybird } from '../../status/status.ts';
import { fixedOffset } from '../../system/zone.ts';
import type { ImportRecord } from './entry.ts';

const NO_TIME = '9999-99-99T99:99:99';

/** Text columns are cast to BLOB, because the SQLite driver would truncate text at a NUL character. */
const QUERY = `
  SELECT name, CAST(status_id AS BLOB) AS id, CAST(content AS BLOB) AS content, level,
    utc_created_at, timezone_created_at, utc_acked_at, timezone_acked_at
  FROM statuses JOIN timelines USING (timeline_id) ORDER BY timeline_id, utc_created_at, status_id`;

type SqliteRow = Record<string, unknown> & { id: Uint8Array; content: Uint8Array };

/**
 * Reads the SQLite database of BusyBird 0.12. It works on a temporary copy, because the driver locks the file that it
 * opens and may modify it during recovery.
 */
export async function* statusesOfOriginal(file: string): AsyncGenerator<ImportRecord> {
  const { default: sqlite } = await import('node-sqlite3-wasm');
  const folder = mkdtempSync(join(tmpdir(), 'busybird-'));
  const copy = join(folder, 'statuses');
  const cleanups = [() => rmSync(folder, { recursive: true })];
  try {
    for (const suffix of ['', '-wal', '-journal'])
      if (existsSync(file + suffix)) copyFileSync(file + suffix, copy + suffix);
    const database = new sqlite.Database(copy, { fileMustExist: true });
    cleanups.push(() => database.close());
    // Without this, the driver cannot open a database that is in WAL mode.
    database.exec('PRAGMA locking_mode = EXCLUSIVE');
    const statement = database.prepare(QUERY);
    for (const row of statement.iterate() as Iterable<SqliteRow>) {
      const timeline = String(row.name);
      yield { place: `"${textOf(row.id)}" of ${timeline}`, read: () => ({ timeline, status: statusOf(row) }) };
    }
    statement.finalize();
  } catch (error) {
    throw new Error(`cannot read ${file} as a database of BusyBird: ${messageOf(error)}`);
  } finally {
    for (const cleanup of cleanups.reverse()) cleanup();
  }
}

/**
 * Builds a status from a row. `content` holds the status as first written, and the other columns hold later changes.
 */
function statusOf(row: SqliteRow): Status {
  const content = parseJson(textOf(row.content));
  if (!isRecord(content)) throw new Error('its content is no JSON object');
  let status: Status = { ...content, id: textOf(row.id) };
  const { level: oldLevel, acked_at: oldAck } = status.busybird ?? {};
  // The original BusyBird never validated levels, so a level may be a fraction or a word.
  const level = Math.trunc(Number(row.level));
  if (level || oldLevel != null) status = withBusybird(status, { level: Number.isSafeInteger(level) ? level : 0 });

  const ackedAt = dateOf(row.utc_acked_at, row.timezone_acked_at);
  if (ackedAt || oldAck != null) status = withBusybird(status, { acked_at: ackedAt });
  const createdAt = dateOf(row.utc_created_at, row.timezone_created_at);
  return createdAt || status.created_at != null ? Object.assign(status, { created_at: createdAt }) : status;
}

function dateOf(utc: unknown, zone: unknown): string | null {
  if (utc === NO_TIME) return null;
  const date = parseDate(utc);
  if (!date) throw new Error(`"${utc}" is no time`);
  return formatDate(date.time, fixedOffset(String(zone)) ?? 0);
}

function textOf(bytes: Uint8Array | null): string {
  return Buffer.from(bytes ?? []).toString();
}
