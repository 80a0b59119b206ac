import { isAcked, type StoredStatus } from '../../status/status.ts';
import type { PageRequest } from '../arguments.ts';
import type { AckState, FeedCounts, UnackedCounts } from '../contract.ts';
import { type Counter, DAY_DIGITS, starredOn } from './counters.ts';
import { passOver, UnreadableError } from './damage.ts';
import { decodeNumber, encodeNumber, idKey, pastText, timelineKey, withText } from './keys.ts';
import { type Position, positionOf, walkOrder } from './order-index.ts';
import { spliceBodies, statusOf } from './record.ts';
import type { Tables } from './tables.ts';

const LARGEST_KEPT_PAGE = 200_000;
const MOST_KNOWN_READABLE = 20_000;
/** A read does not keep its key, so all reads can share this buffer. */
const recordKey = encodeNumber(0);

/** Reads one timeline out of the tables. */
export class TimelineView {
  readonly key: Buffer;
  readonly #revisionKey: Buffer;
  /** Arrivals that have been parsed once, so that later pages can copy their bytes unparsed. */
  readonly #readable = new Set<number>();
  /** A page that is asked for twice in a row is kept until the next commit, whichever process makes that. */
  #lastPage: { page: PageRequest; revision: number; json: Buffer | undefined } | undefined;

  constructor(
    readonly tables: Tables,
    readonly name: string,
  ) {
    this.key = timelineKey(name);
    this.#revisionKey = this.counterKey('revision');
  }

  /** The arrival number of the status with this id, or 0. */
  find(id: string): number {
    return decodeNumber(this.tables.ids.get(idKey(this.key, id)));
  }

  record(arrival: number): Buffer {
    const bytes = this.tables.records.get(encodeNumber(arrival, recordKey));
    if (!bytes) throw new UnreadableError(`arrival ${arrival}`);
    return bytes;
  }

  status(arrival: number): StoredStatus {
    const status = statusOf(this.record(arrival));
    if (!status) throw new UnreadableError(`arrival ${arrival}`);
    return status;
  }

  /** Gives undefined if the record is damaged or missing. */
  statusIfReadable(arrival: number): StoredStatus | undefined {
    const bytes = this.tables.records.get(encodeNumber(arrival, recordKey));
    return (bytes && statusOf(bytes)) ?? passOver(this.tables.records, `arrival ${arrival}`);
  }

  statuses(page: PageRequest): StoredStatus[] {
    const statuses: StoredStatus[] = [];
    this.page(page, (arrival) => {
      const status = this.statusIfReadable(arrival);
      return status !== undefined && statuses.push(status) > 0;
    });
    return statuses;
  }

  position(arrival: number): Position {
    return positionOf(this.key, this.status(arrival));
  }

  /** The arrival numbers of a page. */
  page({ ackState, maxId, count }: PageRequest, accepts?: (arrival: number) => boolean): number[] {
    if (maxId === undefined) return this.walk(ackState, undefined, count, accepts);
    const arrival = this.find(maxId);
    const first = arrival ? this.statusIfReadable(arrival) : undefined;
    if (!first || ackState === (isAcked(first) ? 'unacked' : 'acked')) return [];
    return this.walk(ackState, positionOf(this.key, first), count, accepts);
  }

  pageJson(page: PageRequest, room?: Buffer): Buffer {
    const last = this.#lastPage;
    const revision = decodeNumber(this.tables.counts.get(this.#revisionKey));
    const isSame = (key: keyof PageRequest): boolean => last?.page[key] === page[key];
    const isRepeated = last?.revision === revision && isSame('ackState') && isSame('maxId') && isSame('count');
    if (isRepeated && last.json) return last.json;
    const fill = (append: (record: Buffer) => void): unknown =>
      this.page(page, (arrival) => {
        const record = this.#readableRecord(arrival);
        if (record) append(record);
        return record !== undefined;
      });
    const json = spliceBodies(fill, isRepeated ? undefined : room);
    this.#lastPage = { page, revision, json: isRepeated && json.length <= LARGEST_KEPT_PAGE ? json : undefined };
    return json;
  }

  /**
   * Lists arrival numbers in the timeline's order. Without `accepts`, only the last record of a full list is checked
   * for damage, so that a caller can continue from its position.
   */
  walk(
    ackState: AckState,
    start: Position | undefined,
    count: number,
    accepts?: (arrival: number) => boolean,
  ): number[] {
    const arrivals: number[] = [];
    if (count === 0) return arrivals;
    const locate = (arrival: number): Position => (this.statusIfReadable(arrival) ? this.position(arrival) : this.key);
    for (const arrival of walkOrder(this.tables.order, this.key, ackState, start, locate)) {
      const isTaken = accepts ? accepts(arrival) : arrivals.length < count - 1 || this.statusIfReadable(arrival);
      if (isTaken && arrivals.push(arrival) === count) break;
    }
    return arrivals;
  }

  counterKey(counter: Counter): Buffer {
    return withText(this.key, counter);
  }

  count(counter: Counter): number {
    return decodeNumber(this.tables.counts.get(this.counterKey(counter)));
  }

  unackedCounts(): UnackedCounts {
    const counts: UnackedCounts = { total: 0 };
    for (const [level, count] of this.#counters('level ')) {
      counts[Number(level)] = count;
      counts.total += count;
    }
    return counts;
  }

  feedCounts(since: number): Map<string, FeedCounts> {
    const counts = new Map(this.#counters('feed ').map(([feed, unacked]) => [feed, { unacked, starred: 0 }]));
    for (const [name, count] of this.#counters('starred ', starredOn(since))) {
      const feed = name.slice(DAY_DIGITS);
      const { unacked = 0, starred = 0 } = counts.get(feed) ?? {};
      counts.set(feed, { unacked, starred: starred + count });
    }
    return counts;
  }

  #readableRecord(arrival: number): Buffer | undefined {
    const bytes = this.tables.records.get(encodeNumber(arrival, recordKey));
    if (bytes && this.#readable.has(arrival)) return bytes;
    if (!bytes || !statusOf(bytes)) return passOver(this.tables.records, `arrival ${arrival}`);
    if (this.#readable.size === MOST_KNOWN_READABLE) this.#readable.clear();
    this.#readable.add(arrival);
    return bytes;
  }

  /** The counters of one kind, by the rest of their names. */
  #counters(kind: string, from = kind): [string, number][] {
    const prefix = withText(this.key, kind);
    const rows = this.tables.counts.range(withText(this.key, from), pastText(prefix));
    return Array.from(rows, ({ key, value }) => [key.toString('utf8', prefix.length), decodeNumber(value)]);
  }
}
