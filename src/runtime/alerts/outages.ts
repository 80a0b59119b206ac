import type { State } from '../../storage/state.ts';

/**
 * If this many feeds or outputs begin to fail within `AT_ONCE`, they are taken to have one cause, such as the network.
 */
export const MANY = 5;
export const AT_ONCE = 3_600_000;
const LATEST = 'latest';
const UNTOLD = 'untold ';
const KEPT = { ttl: 400 * 86_400_000 };

/** A feed or an output that is failing. */
export interface OngoingFailure {
  key: string;
  /** The name that an alert uses for the feed or output. */
  who: string;
  since: number;
  message: string;
}

/** A group of failures that one alert has reported together. */
export interface Outage {
  since: number;
  size: number;
  recovered: number;
  isOver?: boolean;
}

/** Stores an alert, and resolves with whether it could. */
export interface OutageAlerts {
  began(outage: Outage, failures: OngoingFailure[]): Promise<boolean>;
  ended(outage: Outage): Promise<boolean>;
}

/** Groups failures into outages. The groups are kept in the store, because each `busybird poll` is a new process. */
export class Outages {
  /** The failures that no alert has reported yet, as far as this process has seen them. */
  readonly #untold = new Map<string, OngoingFailure>();
  readonly #working = new Set<string>();

  constructor(
    private readonly state: State,
    private readonly alerts: OutageAlerts,
  ) {}

  noteFailure(failure: OngoingFailure): void {
    this.#working.delete(failure.key);
    this.#untold.set(failure.key, failure);
  }

  /** Stores a failure whose alert is not due yet, so that a later process knows that it did not come alone. */
  remember(failure: OngoingFailure): Promise<void> {
    return this.state.set(UNTOLD + failure.key, failure, KEPT);
  }

  /** Removes a failure from the unreported failures, because it has had its alert or is over. */
  async forget(key: string): Promise<void> {
    this.#untold.delete(key);
    await this.state.delete(UNTOLD + key);
  }

  noteSuccess(key: string): void {
    this.#working.add(key);
    this.#untold.delete(key);
  }

  /**
   * Resolves with true if an outage's alert covers this failure, and starts an outage if there are enough failures. A
   * failure that outlasts its outage is no longer covered.
   */
  async covers(failure: OngoingFailure): Promise<boolean> {
    const own = await this.#outageOf(failure.key);
    if (own && !own.isOver) return this.#admit(own, [], failure);
    const { since } = failure;
    const latest = await this.state.get<Outage>(`outage ${await this.state.get(LATEST)}`);
    if (latest && !latest.isOver) {
      // A feed that is seldom polled may start failing long after the outage began.
      const isGeneral = latest.size - latest.recovered > this.#working.size;
      if (isGeneral || Math.abs(since - latest.since) <= AT_ONCE) return this.#admit(latest, [failure], failure);
    }
    const peers = (await this.#allUntold()).filter((other) => Math.abs(other.since - since) <= AT_ONCE);
    const outage = { since: Math.max(since, (latest?.since ?? 0) + 1), size: 0, recovered: 0 };
    if (peers.length < MANY || !(await this.alerts.began(outage, peers))) return false;
    await this.state.set(LATEST, outage.since);
    return this.#admit(outage, peers, failure);
  }

  /**
   * An outage ends when half of its members have recovered, as some feeds never will and others are not due for a poll.
   */
  async recovered(key: string): Promise<void> {
    const [outage] = await Promise.all([this.#outageOf(key), this.forget(key)]);
    if (!outage) return;
    if (!outage.isOver) {
      outage.recovered += 1;
      outage.isOver = 2 * outage.recovered >= outage.size && (await this.alerts.ended(outage));
    }
    await Promise.all([this.#save(outage), this.state.delete(`member ${key}`)]);
  }

  async #admit(outage: Outage, newcomers: OngoingFailure[], asking: OngoingFailure): Promise<true> {
    this.#untold.delete(asking.key);
    if (newcomers.length === 0) return true;
    outage.size += newcomers.length;
    await Promise.all([
      this.#save(outage),
      ...newcomers.map(({ key }) => this.forget(key)),
      ...newcomers.map(({ key }) => this.state.set(`member ${key}`, outage.since, KEPT)),
    ]);
    return true;
  }

  async #allUntold(): Promise<OngoingFailure[]> {
    const stored = new Map<string, OngoingFailure>();
    for await (const [, failure] of this.state.entries<OngoingFailure>(UNTOLD)) stored.set(failure.key, failure);
    return [...new Map([...stored, ...this.#untold]).values()].filter(({ key }) => !this.#working.has(key));
  }

  #save(outage: Outage): Promise<void> {
    return this.state.set(`outage ${outage.since}`, outage, KEPT);
  }

  async #outageOf(key: string): Promise<Outage | undefined> {
    const since = await this.state.get<number>(`member ${key}`);
    return since === undefined ? undefined : this.state.get<Outage>(`outage ${since}`);
  }
}
