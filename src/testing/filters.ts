import { newBatch } from '../flow/batch.ts';
import { itemOf } from '../flow/item.ts';
import type { Plugin } from '../plugin/contract.ts';
import { keepingAlive, passTime, SteppedClock } from '../runtime/dry-runs/passing-time.ts';
import type { Engine } from '../runtime/router/engine.ts';
import { describe } from '../status/errors.ts';
import { normalizeStatuses } from '../status/normalize.ts';
import type { Status } from '../status/status.ts';
import { systemClock } from '../system/clock.ts';
import { Limiter } from '../system/limiter.ts';
import type { TestClock } from '../system/test-clock.ts';
import { type HarnessOptions, type Options, openEngine, withEngine } from './harness.ts';

const TIMELINE = 'home';

/** A filter that `startFilter` has started. A call rejects if the filter fails, or its options are wrong. */
export interface RunningFilter {
  /** Passes statuses through the filter as one batch, and resolves with the statuses that come out immediately. */
  send(statuses: Status[]): Promise<Status[]>;
  /** Advances the clock, and resolves with the statuses released by the windows that close in that time. */
  advance(milliseconds: number): Promise<Status[]>;
  /** Aborts the plugin's `signal`. Only a plugin that keeps something open needs this. */
  stop(): Promise<void>;
}

/**
 * Passes statuses through a filter as one batch, and resolves with the result once all the filter's windows have
 * closed. Rejects if the filter fails.
 *
 * @example
 * const [status] = await runFilter(shout, { suffix: '?' }, [{ text: 'who' }]);
 */
export function runFilter(
  plugin: Plugin<'filter'>,
  options: Options,
  statuses: Status[],
  { clock: given = systemClock, log }: HarnessOptions = {},
): Promise<Status[]> {
  let skipped = 0;
  const clock = {
    now: (): number => given.now() + skipped,
    after: given.after.bind(given),
    advance: async (milliseconds: number): Promise<void> => {
      skipped += milliseconds;
    },
  };
  return withEngine(plugin, sectionsFor(plugin, options), { clock, log }, async (engine) => [
    ...(await filterBatch(engine, statuses)),
    ...(await releasedWithin(engine, clock, Infinity)),
  ]);
}

/**
 * Starts a filter for a test of several batches. The filter keeps its memory between batches, and its clock moves only
 * when `advance` is called.
 *
 * @example
 * const filter = startFilter(debounce, { quiet: '30s' });
 * await filter.send([{ text: 'one' }, { text: 'two' }]);
 * const [last] = await filter.advance(30_000);
 */
export function startFilter(
  plugin: Plugin<'filter'>,
  options: Options = {},
  { clock = new SteppedClock(Date.now()), log }: HarnessOptions & { clock?: TestClock } = {},
): RunningFilter {
  const opening = openEngine(plugin, sectionsFor(plugin, options), { clock, log });
  // If the filter cannot start, each call rejects with the cause.
  opening.catch(() => undefined);
  const lock = new Limiter(1, 1);
  const inOrder = <T>(work: (engine: Engine) => Promise<T>): Promise<T> =>
    keepingAlive(lock.run('', () => opening.then(work)));
  return {
    send: (statuses) =>
      inOrder(async (engine) => [
        ...(await filterBatch(engine, statuses)),
        ...(await releasedWithin(engine, clock, 0)),
      ]),
    async advance(milliseconds) {
      if (!Number.isFinite(milliseconds) || milliseconds < 0)
        throw new RangeError(`advance takes a number of milliseconds, not ${describe(milliseconds)}`);
      return inOrder((engine) => releasedWithin(engine, clock, milliseconds));
    },
    stop: () => inOrder((engine) => engine.stop()),
  };
}

function sectionsFor(plugin: Plugin<'filter'>, options: Options): object {
  return { timelines: { [TIMELINE]: { filters: [{ type: plugin.name, on_error: 'fail', ...options }] } } };
}

async function filterBatch({ main, clock }: Engine, statuses: Status[]): Promise<Status[]> {
  const items = normalizeStatuses(statuses).map((status) => itemOf(status));
  const result = await main.timeline(TIMELINE).rehearse(newBatch(items, { origin: 'live', time: clock.now() }));
  return result.items.map(({ status }) => status);
}

/**
 * Advances the clock, and returns the statuses that windows released into the store. They are then deleted, because a
 * filter does not hold a status whose id is already in the timeline.
 */
async function releasedWithin(
  { windows, storage }: Engine,
  clock: Pick<TestClock, 'now' | 'advance'>,
  milliseconds: number,
): Promise<Status[]> {
  await passTime(windows.releaser, clock, milliseconds);
  const statuses = (await storage.getArrivals({ timelines: [TIMELINE], count: Infinity })).map(({ status }) => status);
  await storage.deleteStatuses({ timeline: TIMELINE, ids: statuses.map(({ id }) => id) });
  return statuses;
}
