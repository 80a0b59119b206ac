import { setImmediate } from 'node:timers/promises';
import type { State } from '../../storage/state.ts';
import type { Clock } from '../../system/clock.ts';

export const LONGEST_RETRY_AFTER = 7 * 86_400_000;
/** The length of the pause after a 429 without a Retry-After. */
const DEFAULT_PAUSE = 10 * 60_000;
/** A host counts as strict for this long after its pause. */
const REMEMBER_FOR = 7 * 86_400_000;

/** A request that was not made, as its host has asked for a pause. */
export class PausedError extends Error {
  constructor(readonly until: number) {
    super(`the server has asked for a pause until ${new Date(until).toJSON()}`);
  }
}

/**
 * Returns the end of a pause, unless it is over. An end too far in the future was set by a wrong clock, and is ignored.
 */
export function ifLasting(end: number | undefined, now: number): number | undefined {
  return end !== undefined && end > now && end - now <= LONGEST_RETRY_AFTER ? end : undefined;
}

/** The hosts that have answered 429. A pause applies to the whole host, whichever feed or input got that answer. */
export class HostPauses {
  readonly #ends = new Map<string, number | undefined>();
  readonly #gathering: { since: number; go: () => void }[] = [];

  constructor(
    private readonly state: State,
    private readonly clock: Clock,
  ) {}

  /** When the host's pause ends, or undefined if the host is not paused. */
  async until(host: string): Promise<number | undefined> {
    return ifLasting(await this.#endOf(host), this.clock.now());
  }

  /** Pauses the host at once, and resolves when the pause is saved. */
  async pause(host: string, retryAfter = DEFAULT_PAUSE): Promise<void> {
    const length = Math.min(retryAfter, LONGEST_RETRY_AFTER);
    const end = this.clock.now() + length;
    if (end <= (ifLasting(this.#ends.get(host), this.clock.now()) ?? 0)) return;
    this.#ends.set(host, end);
    await this.state.set(host, end, { ttl: length + REMEMBER_FOR });
  }

  /**
   * Orders the simultaneous polls of a host that has answered 429, the longest unserved feed first. Otherwise the same
   * feeds would always be refused.
   */
  async giveWay(host: string, lastSuccess: () => Promise<number>): Promise<void> {
    if ((await this.#endOf(host)) === undefined) return;
    const since = await lastSuccess();
    await new Promise<void>((go) => {
      if (this.#gathering.push({ since, go }) === 1) void this.#release();
    });
  }

  async #release(): Promise<void> {
    await setImmediate();
    for (const { go } of this.#gathering.splice(0).sort((a, b) => a.since - b.since)) go();
  }

  async #endOf(host: string): Promise<number | undefined> {
    const stored = this.#ends.has(host) ? undefined : await this.state.get<number>(host);
    if (!this.#ends.has(host)) this.#ends.set(host, stored);
    return this.#ends.get(host);
  }
}
