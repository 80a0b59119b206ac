import { setImmediate, setTimeout } from 'node:timers/promises';
import type { Arrival } from '../contract.ts';
import { timelineNames, toArrival } from '../tables/arrival-log.ts';
import { decodeNumber, encodeNumber, PAST_ALL_KEYS } from '../tables/keys.ts';
import { timelineOf } from '../tables/record.ts';
import type { Backend, Table } from '../tables/tables.ts';
import { lastArrival } from '../tables/timeline-edit.ts';
import { buildSegment, mergeSegments } from './build.ts';
import type { SlicedWork } from './large-status.ts';
import { emptyManifest, type Manifest, readManifest, writeManifest } from './manifest.ts';
import { readHead, readPostings, removeSegment, type SegmentDraft, type SegmentInfo, writeSegment } from './segment.ts';

/** A new segment takes this many statuses, or as many as have this many bytes. */
const BATCH = { statuses: 4096, bytes: 4_000_000 };
/** For a caller that does not wait for the whole index, a segment ends after this many statuses. */
const SHORT_BATCH = 1024;
/** This many segments of similar size are merged into one, unless the result would exceed `LARGEST_SEGMENT` bytes. */
const MERGED_AT_ONCE = 4;
const LARGEST_SEGMENT = 32_000_000;
/** The index is rebuilt once its rows for deleted and edited statuses outnumber the live rows by this many. */
const SPARE_ROWS = 1000;
/** In milliseconds: the indexer's time slice, and how long after a write the store counts as busy. */
const TIME_SLICE = 4;
const BUSY_FOR = 50;
/** While the store is busy, the indexer rests this many times as long as it has worked. */
const REST_WHEN_BUSY = 60;

/** One change of the index. */
interface IndexChange extends Partial<Pick<Manifest, 'upTo' | 'redo'>> {
  draft?: SegmentDraft;
  /** The segments that stay. */
  segments?: SegmentInfo[];
  /** The marks to remove from the `stale` table. A mark stays if its stamp has changed in the meantime. */
  marks?: [key: Buffer, stamp: Buffer][];
}

/** Updates the index in the background, and yields to reads and writes. */
export class Indexer {
  #busyUntil = 0;
  #running: Promise<void> | undefined;
  #isStopped = false;
  /** The caller that waits for a new segment which leaves at most `behind` arrivals. */
  #waiter: { behind: number; resolve: () => void } | undefined;

  constructor(
    private readonly backend: Backend,
    private readonly countStatuses: () => number,
  ) {}

  noteWrite(): void {
    this.#busyUntil = performance.now() + BUSY_FOR;
  }

  /** Reads tend to come in bursts, so the indexer pauses rather than make the next read wait for a time slice. */
  noteRead(): void {
    if (this.#running) this.#busyUntil = Math.max(this.#busyUntil, performance.now() + 2 * TIME_SLICE);
  }

  /** Resolves once there is nothing left to index or to merge, or after a new segment that leaves at most `behind` arrivals. */
  catchUp(behind = 0): Promise<void> {
    return new Promise<void>((resolve, reject) => {
      if (behind > 0) this.#waiter = { behind, resolve };
      // A round that is ending may have looked before the last commit.
      this.#round()
        .then(() => this.#round())
        .then(resolve, reject);
    }).finally(() => {
      if (behind > 0) this.#waiter = undefined;
    });
  }

  #round(): Promise<void> {
    this.#running ??= this.#run().finally(() => {
      this.#running = undefined;
    });
    return this.#running;
  }

  async clear(): Promise<void> {
    const { index } = this.backend.tables;
    await this.backend.transact(() => {
      const { revision } = readManifest(index);
      removeAll(index);
      writeManifest(index, emptyManifest(revision + 1));
    });
  }

  /** Stops indexing, and discards any segment that is half built. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    await this.#running?.catch(() => undefined);
  }

  async #run(): Promise<void> {
    while (!this.#isStopped) {
      const manifest = readManifest(this.backend.tables.index);
      const step = await this.#inSlices(this.#nextStep(manifest));
      if (!step) return;
      await this.backend.transact(() => this.#commit(manifest, step));
      if (step.upTo !== undefined && this.#isFarEnough(step.upTo)) this.#waiter?.resolve();
      // Under a steady flow, segments of a few statuses each would cost a commit apiece.
      if (step.upTo !== undefined && (step.draft?.rows ?? 0) < BATCH.statuses && this.#isBusy())
        await setTimeout(BUSY_FOR);
    }
  }

  *#nextStep(manifest: Manifest): SlicedWork<IndexChange | undefined> {
    const { tables } = this.backend;
    const { upTo, redo, segments } = manifest;
    const group = groupToMerge(segments);
    if (group) {
      const parts = group.map((info) => ({
        info,
        head: readHead(tables.index, info),
        postings: readPostings(tables.index, info),
      }));
      return { draft: yield* mergeSegments(parts), segments: segments.filter((info) => !group.includes(info)) };
    }
    const last = lastArrival(tables);
    if (upTo < last) {
      const { reached, ...step } = yield* this.#index(tables.records, upTo, last);
      return { ...step, upTo: reached };
    }
    const { reached: _, ...edited } = yield* this.#index(tables.stale, 0, upTo);
    if (edited.marks?.length) return edited;
    if (redo) {
      const { reached, ...step } = yield* this.#index(tables.records, redo.after, redo.upTo);
      const staying = segments.filter(({ isRetiring, max }) => !isRetiring || max > reached);
      return { ...step, segments: staying, redo: reached < redo.upTo ? { ...redo, after: reached } : undefined };
    }
    const rows = segments.reduce((sum, info) => sum + info.rows, 0);
    if (rows <= 2 * this.countStatuses() + SPARE_ROWS) return undefined;
    return { segments: segments.map((info) => ({ ...info, isRetiring: true })), redo: { after: 0, upTo } };
  }

  /** Builds a segment of the next statuses whose arrival numbers are keys of the `source` table. */
  *#index(source: Table, after: number, upTo: number): SlicedWork<IndexChange & { reached: number }> {
    const { tables } = this.backend;
    const numbers: number[] = [];
    for (const { key } of source.range(encodeNumber(after + 1), encodeNumber(upTo + 1))) {
      if (numbers.push(decodeNumber(key)) === BATCH.statuses) break;
    }
    const marks: NonNullable<IndexChange['marks']> = [];
    let reached = numbers.length < BATCH.statuses ? upTo : (numbers.at(-1) ?? upTo);
    const isFarEnough = (number: number): boolean => this.#isFarEnough(number);
    function* read(): Generator<Arrival> {
      let names = new Map<string, string>();
      let bytes = 0;
      for (const [index, number] of numbers.entries()) {
        const key = encodeNumber(number);
        const stamp = tables.stale.get(key);
        if (stamp) marks.push([key, Buffer.from(stamp.subarray(0, stamp.length))]);
        const timeline = timelineOfRecord(tables.records.get(key));
        if (timeline === undefined) continue;
        if (!names.has(timeline)) names = timelineNames(tables);
        const record = tables.records.get(key) as Buffer;
        bytes += record.length;
        const arrival = toArrival(tables, number, names.get(timeline) ?? '', record);
        if (arrival) yield arrival;
        if (bytes < BATCH.bytes && (index + 1 < SHORT_BATCH || !isFarEnough(number))) continue;
        reached = number;
        return;
      }
    }
    const draft = yield* buildSegment(read());
    return { draft, marks, reached };
  }

  #commit(before: Manifest, { draft, segments = before.segments, marks = [], ...rest }: IndexChange): void {
    const { index, stale } = this.backend.tables;
    if (readManifest(index).revision !== before.revision) return;
    // Remove anything that an index of another version has left.
    if (before.segments.length === 0) removeAll(index);
    for (const info of before.segments) if (!segments.some(({ id }) => id === info.id)) removeSegment(index, info);
    const revision = before.revision + 1;
    writeManifest(index, {
      ...before,
      ...rest,
      revision,
      segments: draft ? [...segments, writeSegment(index, revision, draft)] : segments,
    });
    for (const [key, stamp] of marks) if (stale.get(key)?.subarray(0, stamp.length).equals(stamp)) stale.remove(key);
  }

  async #inSlices<T>(work: SlicedWork<T>): Promise<T | undefined> {
    for (let began = performance.now(); !this.#isStopped; ) {
      const { done, value } = work.next();
      if (done) return value;
      const worked = performance.now() - began;
      if (!value && worked < TIME_SLICE) continue;
      await (value ?? setImmediate());
      for (let rest = worked * REST_WHEN_BUSY; rest > 0 && this.#isBusy() && !this.#isStopped; rest -= BUSY_FOR) {
        await setTimeout(Math.min(rest, BUSY_FOR));
      }
      began = performance.now();
    }
    return undefined;
  }

  /** Whether an index that reaches this arrival would be unfinished, but enough for the waiting caller. */
  #isFarEnough(reached: number): boolean {
    if (!this.#waiter) return false;
    const left = lastArrival(this.backend.tables) - reached;
    return left > 0 && left <= this.#waiter.behind;
  }

  /** While a caller waits for the index, the indexer does not rest, as that caller has finished writing. */
  #isBusy(): boolean {
    return !this.#waiter && performance.now() < this.#busyUntil;
  }
}

function timelineOfRecord(record: Buffer | undefined): string | undefined {
  return record && timelineOf(record);
}

function groupToMerge(segments: SegmentInfo[]): SegmentInfo[] | undefined {
  const tiers = new Map<number, SegmentInfo[]>();
  for (const info of segments) {
    if (info.isRetiring || (info.headSize + info.postingsSize) * MERGED_AT_ONCE > LARGEST_SEGMENT) continue;
    const tier = Math.floor(Math.log2(info.rows) / Math.log2(MERGED_AT_ONCE));
    const group = [...(tiers.get(tier) ?? []), info];
    if (group.length === MERGED_AT_ONCE) return group;
    tiers.set(tier, group);
  }
  return undefined;
}

function removeAll(table: Table): void {
  for (const key of Array.from(table.range(Buffer.of(0), PAST_ALL_KEYS), ({ key: one }) => Buffer.from(one)))
    table.remove(key);
}
