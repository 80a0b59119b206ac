import { formatDate } from './date.ts';
import { levelOf, type Status, withBusybird } from './status.ts';

/** Drops a status, acks it at `time` or lowers its level by one, for a filter that finds it not worth attention. */
export function demote(status: Status, action: 'drop' | 'ack' | 'lower', time: number): Status[] {
  if (action === 'drop') return [];
  if (action === 'lower') return [withBusybird(status, { level: levelOf(status) - 1 })];
  return [withBusybird(status, { acked_at: status.busybird?.acked_at || formatDate(time) })];
}
