import type { RootDatabase } from 'lmdb';
import { ProgressLine } from '../../system/progress.ts';
import { addToCounter, countedOf, feedCountersOf } from '../tables/counters.ts';
import { decodeNumber, encodeNumber, PAST_ALL_KEYS, withText } from '../tables/keys.ts';
import { arrivedAtOf, statusOf, timelineOf } from '../tables/record.ts';
import type { Table, Tables } from '../tables/tables.ts';
import { lastArrival } from '../tables/timeline-edit.ts';
import { inspectClaim } from './claim.ts';

export const FORMAT = '3';
const OLDER_FORMATS = ['1', '2'];
export const FORMAT_KEY = Buffer.from('busybird format');
/** While a migration is unfinished, the arrival number that it has come to. */
const MIGRATED_KEY = Buffer.from('migrated to');
const SLICE = 20_000;

export function formatOf(meta: Table): string | undefined {
  const bytes = meta.get(FORMAT_KEY);
  return bytes?.toString('utf8', 0, bytes.length);
}

export function isOlderFormat(format: string | undefined): boolean {
  return format !== undefined && OLDER_FORMATS.includes(format);
}

export function writeFormat(meta: Table): void {
  meta.put(FORMAT_KEY, Buffer.from(FORMAT));
}

/** Marks an older store as one of this format, after which no older busybird opens it and passes over its held statuses. */
export function beginMigration(root: RootDatabase, meta: Table, path: string): void {
  inspectClaim(path, (claimant) =>
    root.transactionSync(() => {
      const format = formatOf(meta);
      if (!isOlderFormat(format)) return;
      if (claimant) {
        throw new Error(
          `it has format ${format}, and an older busybird (process ${claimant}) is running on it; stop that first`,
        );
      }
      writeFormat(meta);
      // Format 2 already has the counters, or else a record of where its own migration was interrupted.
      if (format === '1') meta.put(MIGRATED_KEY, encodeNumber(0));
    }),
  );
}

/** Adds the counters that format 1 lacks. Each slice commits its place, so any process can go on where one was killed. */
export function finishMigration(root: RootDatabase, tables: Tables): void {
  const progress = new ProgressLine();
  for (let isDone = !tables.meta.get(MIGRATED_KEY); !isDone; ) {
    root.transactionSync(() => {
      const place = tables.meta.get(MIGRATED_KEY);
      const reached = place && countFeeds(tables, decodeNumber(place));
      isDone = reached === undefined;
      if (reached === undefined) return tables.meta.remove(MIGRATED_KEY);
      tables.meta.put(MIGRATED_KEY, encodeNumber(reached));
      progress.show(`migrating the store: ${Math.floor((100 * reached) / lastArrival(tables))}%`);
    });
  }
  progress.clear();
}

/** Returns the last arrival number of the slice, or undefined if it was the last slice. */
function countFeeds({ records, counts }: Tables, after: number): number | undefined {
  const keys: Buffer[] = [];
  let read = 0;
  let reached: number | undefined;
  for (const { key, value } of records.range(encodeNumber(after + 1), PAST_ALL_KEYS)) {
    // Format 1 gave no status a feed, but one may have been posted with it.
    const status = value.includes('"feed":') ? statusOf(value) : undefined;
    if (status) {
      const timeline = Buffer.from(timelineOf(value), 'hex');
      const counters = feedCountersOf(countedOf(status), arrivedAtOf(value));
      keys.push(...counters.map((counter) => withText(timeline, counter)));
    }
    if (++read < SLICE) continue;
    reached = decodeNumber(key);
    break;
  }
  for (const key of keys) addToCounter(counts, key, 1);
  return reached;
}
