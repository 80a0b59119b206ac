import { hash } from 'node:crypto';
import { type Context, stringifyJson } from 'busybird';

interface Cached<Answer> {
  answer: Answer;
  askedAt: number;
}

export const CACHE_OPTION = {
  type: 'string',
  format: 'duration',
  description: 'How long an answer serves the same request again. `0s` keeps none.',
} as const;

/**
 * Caches a filter's answers by request. A request has its cost whether or not the batch is then stored, so the answer
 * is written to the state at once, where both a retry and a dry run will find it.
 */
export class AnswerCache<Answer> {
  readonly #pending = new Map<string, Promise<Answer>>();

  constructor(
    private readonly lifetime: number,
    private readonly context: Pick<Context, 'state' | 'clock'>,
  ) {}

  /** Calls `ask` unless the answer is cached, or the same request is already in flight. Failures are not cached. */
  obtain(request: object, ask: () => Promise<Answer>): Promise<Answer> {
    const key = keyOf(request);
    const pending = this.#pending.get(key) ?? this.#recallOrAsk(key, ask).finally(() => this.#pending.delete(key));
    this.#pending.set(key, pending);
    return pending;
  }

  async #recallOrAsk(key: string, ask: () => Promise<Answer>): Promise<Answer> {
    const { state, clock } = this.context;
    const known = await state.get<Cached<Answer>>(key);
    // The age is checked here too, because the answer may have been stored when the config gave a longer lifetime.
    if (known && clock.now() - known.askedAt < this.lifetime) return known.answer;
    const cached: Cached<Answer> = { answer: await ask(), askedAt: clock.now() };
    if (this.lifetime > 0) await state.set(key, cached, { ttl: this.lifetime, immediately: true });
    return cached.answer;
  }
}

/** A request may hold secrets, so only its hash is stored. */
function keyOf(request: object): string {
  return `answer ${hash('sha256', stringifyJson(request), 'base64url')}`;
}
