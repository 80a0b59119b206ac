import type { Clock } from '../../system/clock.ts';
import { AT_ONCE, MANY } from '../alerts/outages.ts';

const PROBE_EVERY = 60_000;
/** The interval between probes once an outage has lasted for `AT_ONCE`. */
const PROBE_LATER_EVERY = 3 * 60_000;

/** A feed whose failure may be the network's. */
export interface FailingFeed {
  since: number;
  hasWorked: boolean;
  /** Polls the feed ahead of its schedule. A failure that may be the network's is not counted. */
  probe(): void;
}

/**
 * While many feeds are backing off at once, polls one of them now and then. As soon as a feed answers, it polls them
 * all.
 */
export class Probing {
  /** The feed that was probed longest ago comes first. */
  readonly #waiting = new Map<object, FailingFeed>();
  readonly #working = new Set<object>();
  #wokeAt = -Infinity;
  #cancel: (() => void) | undefined;

  constructor(private readonly clock: Clock) {}

  /** Tells how a feed stands, after each of its polls. */
  note(feed: object, waiting: FailingFeed | undefined): void {
    if (waiting) {
      this.#working.delete(feed);
      this.#waiting.set(feed, waiting);
      this.#cancel ??= this.clock.after(PROBE_EVERY, () => this.#probe());
      return;
    }
    const isBack = this.#waiting.has(feed) && this.clock.now() - this.#wokeAt >= PROBE_EVERY && this.#isOutage();
    this.forget(feed);
    this.#working.add(feed);
    if (!isBack) return;
    this.#wokeAt = this.clock.now();
    for (const { probe } of [...this.#waiting.values()]) probe();
  }

  forget(feed: object): void {
    this.#waiting.delete(feed);
    this.#working.delete(feed);
    if (this.#waiting.size > 0) return;
    this.#cancel?.();
    this.#cancel = undefined;
  }

  #probe(): void {
    const all = [...this.#waiting];
    const isRecent = all.some(([, { since }]) => this.clock.now() - since < AT_ONCE);
    this.#cancel = this.clock.after(isRecent ? PROBE_EVERY : PROBE_LATER_EVERY, () => this.#probe());
    // Prefer a feed that has worked before. The failure of any other says nothing about the network.
    const [feed, waiting] = all.find(([, { hasWorked }]) => hasWorked) ?? all[0] ?? [];
    if (!feed || !waiting || !this.#isOutage()) return;
    this.#waiting.delete(feed);
    this.#waiting.set(feed, waiting);
    waiting.probe();
  }

  /** Feeds that have died one by one over the years are no outage. */
  #isOutage(): boolean {
    if (this.#waiting.size > Math.max(this.#working.size, 1)) return true;
    const starts = [...this.#waiting.values()].flatMap(({ since, hasWorked }) => (hasWorked ? since : []));
    return starts
      .sort((a, b) => a - b)
      .some((since, index) => (starts[index + MANY - 1] ?? Infinity) - since <= AT_ONCE);
  }
}
