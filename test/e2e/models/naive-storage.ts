import { formatDate } from '../../../src/status/date.ts';
import { isAcked, levelOf, type StoredStatus, withBusybird } from '../../../src/status/status.ts';
import type { AckState, UnackedCounts } from '../../../src/storage/contract.ts';

const time = (date?: string | null) => (date ? Date.parse(date) : Number.MAX_SAFE_INTEGER);
const codePoints = (id: string) =>
  Array.from(id, (letter) => letter.codePointAt(0)?.toString(16).padStart(6, '0')).join('');

/** The manual, word for word, over one array. */
export class NaiveStorage {
  log: { number: number; timeline: string; status: StoredStatus }[] = [];
  last = 0;

  put(timeline: string, mode: string, statuses: StoredStatus[]) {
    return statuses.filter((status) => {
      const [known] = this.#find(timeline, [status.id]);
      if (mode === (known ? 'insert' : 'update')) return false;
      if (known) known.status = status;
      else this.log.push({ number: ++this.last, timeline, status });
      return true;
    }).length;
  }

  get(timeline: string, ackState: AckState = 'any', maxId?: string, count = Infinity) {
    const statuses = this.log
      .filter((row) => row.timeline === timeline && ackState !== (isAcked(row.status) ? 'unacked' : 'acked'))
      .map(({ status }) => status)
      .sort(
        (a, b) =>
          time(b.busybird?.acked_at) - time(a.busybird?.acked_at) ||
          time(b.created_at) - time(a.created_at) ||
          (codePoints(a.id) < codePoints(b.id) ? 1 : -1),
      );
    const start = maxId === undefined ? 0 : statuses.findIndex(({ id }) => id === maxId);
    return start < 0 ? [] : statuses.slice(start, start + count);
  }

  ack(timeline: string, now: number, ids?: string[], maxId?: string) {
    const below = ids && maxId === undefined ? [] : this.get(timeline, 'unacked', maxId).map(({ id }) => id);
    const rows = this.#find(timeline, [...below, ...(ids ?? [])]).filter(({ status }) => !isAcked(status));
    for (const row of rows) row.status = withBusybird(row.status, { acked_at: formatDate(now) });
    return rows.length;
  }

  unack(timeline: string, ids: string[]) {
    const rows = this.#find(timeline, ids).filter(({ status }) => isAcked(status));
    for (const row of rows) row.status = withBusybird(row.status, { acked_at: undefined });
    return rows.length;
  }

  delete(timeline: string, ids: string[] | null) {
    const rows = this.#find(timeline, ids);
    this.log = this.log.filter((row) => !rows.includes(row));
    return rows.length;
  }

  counts(timeline: string) {
    const levels = this.get(timeline, 'unacked').map(levelOf);
    const counts: UnackedCounts = { total: levels.length };
    for (const level of levels) counts[level] = (counts[level] ?? 0) + 1;
    return counts;
  }

  #find(timeline: string, ids: string[] | null) {
    return this.log.filter((row) => row.timeline === timeline && (!ids || ids.includes(row.status.id)));
  }
}
