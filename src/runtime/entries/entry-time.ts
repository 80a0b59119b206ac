import { parseDate } from '../../status/date.ts';
import type { Status } from '../../status/status.ts';
import type { Origin } from '../../storage/contract.ts';

/** When an entry counts as having come. What a first poll finds is no news, so it goes by its own date. */
export function entryTime({ created_at }: Status, origin: Origin | undefined, arrivedAt: number): number {
  return origin === 'backfill' ? Math.min(parseDate(created_at)?.time ?? arrivedAt, arrivedAt) : arrivedAt;
}
