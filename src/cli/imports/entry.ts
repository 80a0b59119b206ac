import { adoptFeed } from '../../runtime/feeds/transfer.ts';
import { messageOf } from '../../status/errors.ts';
import { normalizeStatus } from '../../status/normalize.ts';
import { feedIdOf, type Status } from '../../status/status.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { ProgressLine } from '../../system/progress.ts';
import { count, print, printError } from '../output.ts';

const BATCH = 1000;

export interface Imported {
  timeline: string;
  status: Status;
  trace?: unknown;
  arrivedAt?: number;
  /** The exported details of the status's feed. */
  feed?: unknown;
}

/** One status in an import file. If `read` throws, only this record is skipped. */
export interface ImportRecord {
  /** Where the record is in the file, for error messages, such as `line 7`. */
  place: string;
  read(): Imported;
}

/**
 * Stores the statuses in order. They bypass the filters, and no output delivers them. Statuses that are already in the
 * store are left unchanged.
 */
export async function storeEntries(
  entries: AsyncIterable<ImportRecord>,
  storage: StatusStorage,
  served: string[],
): Promise<void> {
  const progress = new ProgressLine({ inLogs: true });
  const unserved = new Set<string>();
  const feeds = new Set<string>();
  const tally = { read: 0, added: 0, failed: 0 };
  const batch: Imported[] = [];

  const write = async (full: Imported[]): Promise<void> => {
    for (const { status, feed } of full) {
      const id = feedIdOf(status);
      if (id === undefined || feeds.has(id)) continue;
      feeds.add(id);
      await storage.putState({ entries: await adoptFeed(storage, id, feed, Date.now()) });
    }
    const puts = runsOf(full).map((run) =>
      storage.putStatuses({
        timeline: run[0]?.timeline ?? '',
        mode: 'insert',
        origin: 'import',
        statuses: run.map(({ status }) => status),
        traces: run.map(({ trace }) => trace),
        arrivalTimes: run.map(({ arrivedAt }) => arrivedAt),
      }),
    );
    for (const added of await Promise.all(puts)) tally.added += added;
    progress.show(`read ${count(tally.read, 'status', 'statuses')}`);
  };

  for await (const { place, read } of entries) {
    try {
      const imported = read();
      batch.push({ ...imported, status: normalizeStatus(imported.status) });
      tally.read += 1;
      if (!served.includes(imported.timeline)) unserved.add(imported.timeline);
    } catch (error) {
      progress.clear();
      printError(`${place} is left out: ${messageOf(error)}`);
      tally.failed += 1;
    }
    if (batch.length === BATCH) await write(batch.splice(0));
  }
  await write(batch);
  await storage.updateIndex?.();
  progress.clear();

  const known = tally.read > tally.added ? `; ${tally.read - tally.added} already there` : '';
  print(
    `imported ${count(tally.added, 'status', 'statuses')}${known}${tally.failed ? `; ${tally.failed} left out` : ''}`,
  );
  for (const name of unserved) print(`timeline "${name}" is stored, but is not served until the config names it`);
  if (tally.failed > 0) process.exitCode = 1;
}

/** Splits the list into runs of consecutive statuses that have the same timeline. */
function runsOf(list: Imported[]): Imported[][] {
  const runs: Imported[][] = [];
  for (const item of list) {
    const run = runs.at(-1);
    if (run?.[0]?.timeline === item.timeline) run.push(item);
    else runs.push([item]);
  }
  return runs;
}
