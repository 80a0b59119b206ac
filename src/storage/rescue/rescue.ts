import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type LmdbBackend, openBackend } from '../lmdb/backend.ts';
import { createStore } from '../lmdb/create.ts';
import { FORMAT, FORMAT_KEY, isOlderFormat } from '../lmdb/format.ts';
import { DATA_FILE } from '../lmdb/inspect.ts';
import { LmdbStorage } from '../lmdb/lmdb-storage.ts';
import { PageFile } from '../lmdb/page-file.ts';
import { decodeNumber, NUMBER_SIZE } from '../tables/keys.ts';
import { isStateRow, nameOfState } from '../tables/state.ts';
import type { Tables } from '../tables/tables.ts';
import { LAST_ARRIVAL, lastArrival, raiseLastArrival } from '../tables/timeline-edit.ts';
import { Salvage } from './salvage.ts';
import { rescueStatuses, type StatusReport, type WriteAll } from './statuses.ts';

const ROWS_PER_COMMIT = 5000;
/** If the last arrival number is lost, this many are skipped, as outputs may have passed those of deleted statuses. */
const SKIPPED_NUMBERS = 1_000_000;

export interface StateReport {
  saved: number;
  /** Undefined if the store no longer tells how many keys it had. */
  lost: number | undefined;
  /** The keys that cannot be read, and the ranges in which others are missing. */
  places: { from: string | undefined; to: string | undefined }[];
}

export interface RescueReport {
  statuses: StatusReport;
  state: StateReport;
  /** True if a header is damaged, so that the last commit may be missing. */
  lacksHeader: boolean;
}

export interface RescueOptions {
  from: string;
  to: string;
  /** Names to try for timelines whose own are lost. */
  timelines: string[];
  /** Makes the state agree with itself again. It is called only if some of it may be lost. */
  mend(storage: LmdbStorage): Promise<void>;
}

/** Writes a sound store from all that can be read of another, which it opens only to read, and without LMDB. */
export async function rescueStore({ from, to, timelines, mend }: RescueOptions): Promise<RescueReport> {
  if (!existsSync(join(from, DATA_FILE))) throw new Error(`there is no store in ${from}`);
  const file = new PageFile(join(from, DATA_FILE));
  const write = async (path: string): Promise<RescueReport> => {
    const before = file.headers()[0]?.transaction;
    const backend = openBackend(path);
    let report: RescueReport;
    try {
      report = copyAll(new Salvage(file), backend, timelines);
    } finally {
      await backend.close();
    }
    if (file.headers()[0]?.transaction !== before)
      throw new Error(`the store in ${from} was written to meanwhile; stop the router, and try again`);

    const storage = new LmdbStorage({ path });
    try {
      if (report.state.lost !== 0) await mend(storage);
      await storage.updateIndex();
    } finally {
      await storage.close();
    }
    return report;
  };
  return createStore(to, write).finally(() => file.close());
}

function copyAll(salvage: Salvage, { root, tables }: LmdbBackend, timelines: string[]): RescueReport {
  const writeAll: WriteAll = (items, write) => {
    const iterator = items[Symbol.iterator]();
    const writeSome = (): boolean => {
      for (let count = 0; count < ROWS_PER_COMMIT; count++) {
        const next = iterator.next();
        if (next.done) return false;
        write(next.value);
      }
      return true;
    };
    while (root.transactionSync(writeSome));
  };
  const meta = [...salvage.rows('meta', (key) => key.equals(FORMAT_KEY))];
  const metaValue = (wanted: Buffer): Buffer | undefined => meta.find(({ key }) => key.equals(wanted))?.value;
  const format = metaValue(FORMAT_KEY)?.toString();
  if (format && /^\d+$/.test(format) && format !== FORMAT && !isOlderFormat(format))
    throw new Error(`the store has format ${format}, from a newer busybird; this one reads format ${FORMAT}`);

  const statuses = rescueStatuses(salvage, tables, writeAll, timelines);
  const state = rescueState(salvage, tables, writeAll);
  if (!format && statuses.saved + state.saved === 0) throw new Error(`nothing of a store can be read in ${DATA_FILE}`);
  const last = metaValue(LAST_ARRIVAL);
  const isKnown = last ? last.length === NUMBER_SIZE : meta.length === salvage.sizeOf('meta');
  root.transactionSync(() =>
    raiseLastArrival(tables, isKnown ? decodeNumber(last) : lastArrival(tables) + SKIPPED_NUMBERS),
  );
  return { statuses, state, lacksHeader: salvage.lacksHeader };
}

function rescueState(salvage: Salvage, { state }: Tables, writeAll: WriteAll): StateReport {
  let saved = 0;
  const unreadable: Buffer[] = [];
  writeAll(salvage.rows('state', isStateRow), ({ key, value }) => {
    if (value && isStateRow(key, value)) saved += Number(state.add(key, value));
    else unreadable.push(key);
  });
  const size = salvage.sizeOf('state');
  const lost = size === undefined ? undefined : Math.max(size - saved, unreadable.length);
  const gaps = lost === unreadable.length ? [] : (salvage.gaps.get('state') ?? []);
  const places = [...unreadable.map((key) => ({ from: key, to: key })), ...gaps];
  return {
    saved,
    lost,
    places: places.map(({ from, to }) => ({ from: from && nameOfState(from), to: to && nameOfState(to) })),
  };
}
