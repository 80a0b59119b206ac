import type { Config, Filters } from '../../config/load.ts';
import type { Replay } from '../../flow/commit.ts';
import type { Clock } from '../../system/clock.ts';
import { withClock } from '../contexts/conditions.ts';
import type { WindowStay } from '../windows/gathering.ts';

/** Tells the time at which a stored status met each filter, so that its `age` and a filter's periods are as they were then. */
export class ReplayClock implements Clock, Replay {
  #time: number;
  #waits: WindowStay[] = [];

  constructor(private readonly real: Clock) {
    this.#time = real.now();
  }

  now(): number {
    return this.#time;
  }

  after(delay: number, action: () => void): () => void {
    return this.real.after(delay, action);
  }

  /** A status that was held came to the timeline when its first wait began, and arrived only when its last one ended. */
  start(arrivedAt: number, waits: WindowStay[]): void {
    this.#time = waits[0]?.from ?? arrivedAt;
    this.#waits = [...waits];
  }

  /** Moves on to the end of the next wait, if this is the rule that made the status wait. */
  passed(rule: string): void {
    if (this.#waits[0]?.rule === rule) this.#time = this.#waits.shift()?.until ?? this.#time;
  }
}

/** The config with conditions that read this clock, in its timelines and chains. */
export function timedBy(config: Config, clock: Clock): Config {
  const timed = (filters: Filters): Filters => filters.map((filter) => withClock(filter, clock));
  return {
    ...config,
    chains: new Map(Array.from(config.chains, ([name, filters]) => [name, timed(filters)])),
    timelines: config.timelines.map((timeline) => ({ ...timeline, filters: timed(timeline.filters) })),
  };
}
