import { parseJson } from '../../status/json.ts';
import type { LmdbRow } from '../lmdb/page-file.ts';
import { decodeNumber, idKey, NUMBER_SIZE, TIMELINE_KEY_SIZE, timelineKey } from '../tables/keys.ts';
import { ID_AT } from '../tables/order-index.ts';
import { readRecord, timelineOf } from '../tables/record.ts';
import type { Tables } from '../tables/tables.ts';
import { entryOf, raiseLastArrival, TimelineEdit } from '../tables/timeline-edit.ts';
import { TimelineView } from '../tables/timeline-view.ts';
import type { Salvage, Shape } from './salvage.ts';

export interface LostStatus {
  arrival: number;
  timeline: string;
  /** Of a very long id, the indexes have only the start or a hash. */
  id: string;
}

export interface StatusReport {
  saved: number;
  /** How many of the saved statuses come from an earlier copy of their page, and may lack a later ack, star or edit. */
  outdated: number;
  /** The lost statuses whose ids an index still has. */
  lost: LostStatus[];
  /** How many more are lost. */
  nameless: number;
  /** The names that were made up for timelines whose own are lost. */
  renamed: string[];
}

/** Runs `write` on each item, in as many commits as that takes. */
export type WriteAll = <T>(items: Iterable<T>, write: (item: T) => void) => void;

const isRecordRow: Shape = (key, value) => key.length === NUMBER_SIZE && readRecord(value) !== undefined;
const isNameRow: Shape = (key, value) => nameIn(key, value) !== undefined;

/** Copies each status under its own arrival number, by which backlogs know it, and makes its indexes and counts anew. */
export function rescueStatuses(salvage: Salvage, tables: Tables, writeAll: WriteAll, known: string[]): StatusReport {
  const report: StatusReport = { saved: 0, outdated: 0, lost: [], nameless: 0, renamed: [] };
  const viewOf = timelineViews(salvage, tables, known);
  const copy = ({ key, value }: LmdbRow): boolean => {
    const read = value && key.length === NUMBER_SIZE ? readRecord(value) : undefined;
    if (!value || !read) return false;
    const view = viewOf(timelineOf(value));
    if (view.find(read.status.id) || tables.records.get(key)) return false;
    if (!view.key.equals(read.record.timeline) && !report.renamed.includes(view.name)) report.renamed.push(view.name);
    const entry = entryOf(view, read.status, read.trace);
    const edit = new TimelineEdit(view);
    edit.adopt(decodeNumber(key), { ...read.record, acked: entry.counted.acked }, entry, { isStale: false });
    edit.finish();
    raiseLastArrival(tables, decodeNumber(key));
    report.saved += 1;
    return true;
  };
  let found = 0;
  writeAll(salvage.rows('records', isRecordRow), (row) => {
    found += 1;
    copy(row);
  });
  const size = salvage.sizeOf('records');
  if (report.saved === size) return report;

  const missing = new Map<number, Buffer>();
  for (const [table, idAt] of [
    ['order', ID_AT],
    ['ids', TIMELINE_KEY_SIZE],
  ] as const) {
    for (const { key, value } of salvage.rows(table)) {
      if (value?.length !== NUMBER_SIZE || decodeNumber(value) === 0 || tables.records.get(value)) continue;
      missing.set(decodeNumber(value), Buffer.concat([key.subarray(0, TIMELINE_KEY_SIZE), key.subarray(idAt)]));
    }
  }
  // An earlier copy counts only if an index still has its status, so nothing that was deleted comes back.
  writeAll(missing.size > 0 ? salvage.everWritten(isRecordRow) : [], (row) => {
    const indexed = row.key.length === NUMBER_SIZE ? missing.get(decodeNumber(row.key)) : undefined;
    const read = indexed && row.value && readRecord(row.value);
    if (!read || !idKey(read.record.timeline, read.status.id).equals(indexed) || !copy(row)) return;
    missing.delete(decodeNumber(row.key));
    report.outdated += 1;
  });
  report.lost = Array.from(missing, ([arrival, key]) => ({
    arrival,
    timeline: viewOf(key.toString('hex', 0, TIMELINE_KEY_SIZE)).name,
    id: key.toString('utf8', TIMELINE_KEY_SIZE),
  })).sort((a, b) => a.arrival - b.arrival);
  report.nameless = Math.max((size ?? found) - report.saved - report.lost.length, 0);
  return report;
}

/** A timeline's key is the hash of its name, so a name can be trusted wherever it is found. */
function timelineViews(salvage: Salvage, tables: Tables, known: string[]): (key: string) => TimelineView {
  const namesIn = (rows: Iterable<LmdbRow>): string[] =>
    Array.from(rows, ({ key, value }) => (value && nameIn(key, value)) ?? []).flat();
  const listed = namesIn(salvage.rows('timelines'));
  const earlier = listed.length === salvage.sizeOf('timelines') ? [] : namesIn(salvage.everWritten(isNameRow));
  const views = new Map(
    [...known, ...listed, ...earlier].map((name) => [
      timelineKey(name).toString('hex'),
      new TimelineView(tables, name),
    ]),
  );
  return (key) => views.get(key) ?? new TimelineView(tables, `rescued-${key}`);
}

function nameIn(key: Buffer, value: Buffer): string | undefined {
  if (key.length !== TIMELINE_KEY_SIZE) return undefined;
  try {
    const name = parseJson(value.toString());
    return typeof name === 'string' && timelineKey(name).equals(key) ? name : undefined;
  } catch {
    return undefined;
  }
}
