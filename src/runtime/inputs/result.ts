import type { PollResult } from '../../plugin/contract.ts';
import { parseDate } from '../../status/date.ts';
import { describe, messageOf } from '../../status/errors.ts';
import { normalizeStatus } from '../../status/normalize.ts';
import type { Status } from '../../status/status.ts';

/** What a poll gave, once checked. */
export interface Harvest {
  statuses: Status[];
  /** Why each of the others was refused. */
  faults: string[];
  ttl: number | undefined;
  partial: boolean;
}

/** Checks what a plugin's poll gave. One malformed status does not spoil the rest. */
export function readResult(result: PollResult): Harvest {
  const given: Exclude<PollResult, Status[] | undefined> =
    Array.isArray(result) || result == null ? { statuses: result ?? [] } : result;
  if (!Array.isArray(given.statuses)) throw new Error(`poll must give a list of statuses, not ${describe(result)}`);
  const faults: string[] = [];
  const statuses = given.statuses.flatMap((status, index): Status[] => {
    try {
      return [normalizeStatus(status)];
    } catch (error) {
      const text = typeof status?.text === 'string' ? ` (${describe(status.text)})` : '';
      faults.push(`status ${index + 1}${text}: ${messageOf(error)}`);
      return [];
    }
  });
  return { statuses, faults, ttl: Number.isFinite(given.ttl) ? given.ttl : undefined, partial: given.partial === true };
}

/** Sources list the newest first, but outputs should deliver in the order in which things happened. */
export function oldestFirst(statuses: Status[]): Status[] {
  return statuses
    .map((status) => ({ status, time: parseDate(status.created_at)?.time ?? Number.MAX_SAFE_INTEGER }))
    .sort((a, b) => a.time - b.time)
    .map(({ status }) => status);
}
