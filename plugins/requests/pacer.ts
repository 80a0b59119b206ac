import { type Context, HttpError, sleep } from 'busybird';

const MAX_ATTEMPTS = 3;
/**
 * The longest that a request waits for the rate limit. While it waits, its batch stays in memory and holds up its feed.
 */
const LONGEST_WAIT_FOR_RATE = 10 * 60_000;
const LONGEST_PAUSE = 7 * 86_400_000;
/** The state's key for the times of the requests that count against the rate. */
const SENT = 'sent';

export const RATE_OPTION = {
  type: 'string',
  format: 'rate',
  description: 'The most requests in a time, such as `1/s` or `20/5m`.',
} as const;

export const CONCURRENCY_OPTION = {
  type: 'integer',
  minimum: 1,
  description: 'How many requests may be open at once.',
} as const;

export interface Limits {
  concurrency: number;
  rate?: { count: number; period: number };
  /** The longest Retry-After that is waited out, in milliseconds. */
  timeout: number;
}

/**
 * Limits a filter's requests by its concurrency, its rate and each server's Retry-After. The rate and the pauses are
 * kept in the store, so they also apply after a restart and in a dry run.
 */
export class Pacer {
  readonly #open = new Set<Promise<unknown>>();
  /** The latest request to queue for the rate. Each waits for the one before it. */
  #lastInLine: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly limits: Limits,
    private readonly context: Pick<Context, 'state' | 'clock' | 'signal'>,
  ) {}

  /** Calls `send` once the rate allows it, and again after a Retry-After. Rejects if the wait would be too long. */
  async run<T>(url: string, send: () => Promise<T>): Promise<T> {
    while (this.#open.size >= this.limits.concurrency) await Promise.race(this.#open);
    const result = this.#attempt(`pause ${new URL(url).host}`, send);
    const ended: Promise<unknown> = Promise.allSettled([result]).then(() => this.#open.delete(ended));
    this.#open.add(ended);
    return result;
  }

  async #attempt<T>(pauseKey: string, send: () => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt += 1) {
      await this.#waitForSlot(pauseKey);
      try {
        return await send();
      } catch (error) {
        if (!(error instanceof HttpError) || error.retryAfter === undefined) throw error;
        await this.#pause(pauseKey, Math.min(error.retryAfter, LONGEST_PAUSE));
        if (attempt === MAX_ATTEMPTS) throw error;
      }
    }
  }

  #waitForSlot(pauseKey: string): Promise<void> {
    const slot = this.#lastInLine.then(async () => {
      // During a wait, the response to another request may start a pause, so both limits are checked again afterwards.
      for (let wait = await this.#waitNeeded(pauseKey); wait > 0; wait = await this.#waitNeeded(pauseKey)) {
        await sleep(this.context.clock, wait, this.context.signal);
        if (this.context.signal.aborted) throw new Error('the request was stopped');
      }
      await this.#countRequest();
    });
    this.#lastInLine = Promise.allSettled([slot]);
    return slot;
  }

  async #waitNeeded(pauseKey: string): Promise<number> {
    const { rate, timeout } = this.limits;
    const pauseEnd = (await this.context.state.get<number>(pauseKey)) ?? 0;
    const oldest = rate && (await this.#recentRequests(rate.period)).at(-rate.count);
    const rateEnd = rate && oldest !== undefined ? oldest + rate.period : 0;
    const now = this.context.clock.now();
    if (pauseEnd - now > timeout) throw new Error(`the server has asked for a pause until ${dateOf(pauseEnd)}`);
    if (rateEnd - now > LONGEST_WAIT_FOR_RATE) throw new Error(`"rate" allows no request until ${dateOf(rateEnd)}`);
    return Math.max(pauseEnd, rateEnd) - now;
  }

  async #pause(pauseKey: string, length: number): Promise<void> {
    const { state, clock } = this.context;
    const end = clock.now() + length;
    if (end > ((await state.get<number>(pauseKey)) ?? 0))
      await state.set(pauseKey, end, { ttl: length, immediately: true });
  }

  async #countRequest(): Promise<void> {
    const { rate } = this.limits;
    if (!rate) return;
    const sent = [...(await this.#recentRequests(rate.period)), this.context.clock.now()];
    await this.context.state.set(SENT, sent, { ttl: rate.period, immediately: true });
  }

  /**
   * Returns the times of the requests in the last period. A time in the future means that the clock was set back, and
   * is ignored.
   */
  async #recentRequests(period: number): Promise<number[]> {
    const sent = (await this.context.state.get<number[]>(SENT)) ?? [];
    const now = this.context.clock.now();
    return sent.filter((time) => time > now - period && time <= now);
  }
}

function dateOf(time: number): string {
  return new Date(time).toJSON();
}
