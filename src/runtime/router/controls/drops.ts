import type { DropSelection, Router } from '../../../plugin/router.ts';
import { queryForName } from '../../../query/query.ts';
import type { Origin, StatusStorage } from '../../../storage/contract.ts';
import type { Clock } from '../../../system/clock.ts';
import type { Drop, DropLog } from '../../../timeline/drops.ts';
import type { Main } from '../../../timeline/main.ts';
import { restoreDrops, restoreVersions } from '../../../timeline/restore.ts';
import { type Components, rulesOf } from '../../components/components.ts';
import { restoredEntries } from '../../feeds/restored.ts';
import { type DropCriteria, DropFinder } from '../../why/drops.ts';
import { timelineNamed } from './named.ts';

export interface DropControlsDeps {
  main: Main;
  storage: StatusStorage;
  clock: Clock;
  redact: (text: string) => string;
}

type DropControls = Pick<Router, 'getDropped' | 'findDropped' | 'restore' | 'restoreAll'>;

/** Lists the statuses that filters have dropped, and restores them. */
export function dropControls(
  { main, storage, clock, redact }: DropControlsDeps,
  current: () => Components,
): DropControls {
  const newFinder = (): DropFinder => new DropFinder(rulesOf(current()), redact);

  function logsOf({ timeline }: DropSelection): DropLog[] {
    const timelines = timeline === undefined ? main.getAllTimelines() : [timelineNamed(main, timeline)];
    return timelines.map(({ drops }) => drops);
  }

  function criteriaOf({ rule, query, moves, before }: DropSelection): DropCriteria {
    return {
      rule,
      moves,
      before,
      named: query === undefined ? undefined : queryForName(query),
      query: query === undefined ? undefined : main.parseQuery(query),
    };
  }

  function restoreFrom(log: DropLog, drops: Drop[], origin: Origin): Promise<void> {
    return restoreDrops(storage, log, drops, origin, (slice) => restoredEntries(storage, clock, slice));
  }

  return {
    async getDropped(timeline, { count, before }) {
      const finder = newFinder();
      return (await timelineNamed(main, timeline).drops.list(count, before)).map((drop) => finder.show(drop));
    },

    async findDropped(selection, count = Infinity) {
      const finder = newFinder();
      const lists = await Promise.all(logsOf(selection).map((log) => finder.select(log, criteriaOf(selection), count)));
      return lists
        .flat()
        .sort((a, b) => (a.key < b.key ? 1 : -1))
        .slice(0, count)
        .map((drop) => finder.show(drop));
    },

    async restore(timeline, ids) {
      const { drops: log, storage: ownStorage } = timelineNamed(main, timeline);
      const wanted = new Set(ids);
      const drops: Drop[] = [];
      for await (const drop of log) if (wanted.has(drop.status.id)) drops.push(drop);
      await restoreFrom(log, drops, 'live');
      const versions = await restoreVersions(ownStorage, clock, timeline, [...wanted]);
      return new Set([...drops.map(({ status }) => status.id), ...versions]).size;
    },

    async restoreAll(selection, { notify = false } = {}) {
      let count = 0;
      for (const log of logsOf(selection)) {
        const drops = await newFinder().select(log, criteriaOf(selection));
        await restoreFrom(log, drops, notify ? 'live' : 'import');
        count += drops.length;
      }
      return count;
    },
  };
}
