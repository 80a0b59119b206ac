import type { PendingBatch } from '../../flow/batch.ts';
import type { Filter, WindowOptions } from '../../flow/filter.ts';
import type { RuleProgress } from '../../flow/status-tracker.ts';
import { workOf } from '../../flow/work.ts';
import { cronSchedule } from '../../system/schedule.ts';
import type { ReleaseRoute, Window } from './layout.ts';

/** A timeline or an input, as far as its windows are concerned. */
export interface Owner {
  /** `timeline ID` or `input ID`. */
  id: string;
  /** Its name in trace steps. */
  scope: string;
  filters: Filter[];
  /** The timelines that its statuses are on their way to. */
  timelines: { id: string; name: string }[];
  /** Takes a batch through its filters and into the store. */
  receive(batch: PendingBatch): Promise<unknown>;
}

/** A rule of the config that has windows. */
export interface WindowRule {
  route: ReleaseRoute;
  /** The rules that a status has passed, and has yet to pass, when it reaches this rule. */
  progress: RuleProgress;
  filter: Filter;
  owner: Owner;
  options: WindowOptions & { isDelay: boolean };
  /** When a window closes. Without `joinedAt`, only `for` and `until` count. */
  deadlineOf(window: Pick<Window, 'openedAt' | 'isCutShort'> & { joinedAt?: number }): number;
}

export function windowRulesOf(owner: Owner, zoneOf: () => string): WindowRule[] {
  const filters = unchained(owner.filters);
  const ids = filters.map(({ id = '' }) => id);
  return filters.flatMap((filter, index) => {
    const options = workOf(filter.operator).window;
    if (!options) return [];
    const { for: length = Infinity, quiet = Infinity, until } = options;
    const nextTime = until === undefined ? () => Infinity : cronSchedule(until, zoneOf);
    const progress = { passed: ids.slice(0, index + 1), ahead: ids.slice(index + 1) };
    const route: ReleaseRoute = {
      rule: filter.id ?? '',
      name: filter.name,
      owner: owner.id,
      passed: progress.passed,
      timelines: owner.timelines.map(({ id }) => id),
    };
    const deadlineOf: WindowRule['deadlineOf'] = ({ openedAt, joinedAt = Infinity, isCutShort }) =>
      isCutShort ? joinedAt : Math.min(openedAt + length, joinedAt + quiet, nextTime(openedAt));
    return { route, progress, filter, owner, options, deadlineOf };
  });
}

/**
 * True if the window takes no more statuses and is to be released. A window that was cut short is due whatever the time.
 * Its deadline is its last join, which lies in the future if the clock has been set back.
 */
export function isDue(window: Window, { deadlineOf }: Pick<WindowRule, 'deadlineOf'>, now: number): boolean {
  return window.isCutShort === true || deadlineOf(window) <= now;
}

/** The filters in the order in which a status meets them, with those of each chain in its place. */
export function unchained(filters: Filter[]): Filter[] {
  return filters.flatMap((filter) => {
    const { links } = workOf(filter.operator);
    return links ? unchained(links) : filter;
  });
}
