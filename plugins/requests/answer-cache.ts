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
 * Remembers a filter's answers by their request. An answer has been paid for whether or not its batch is stored, so it
 * is written at once, where a retry and a dry run both find it.
 */
export class AnswerCache<Answer> {
  readonly #pending = new Map<string, Promise<Answer>>();

  constructor(
    private readonly lifetime: number,
    private readonly context: Pick<Context, 'state' | 'clock'>,
  ) {}

  /** Calls `ask` unless the answer is remembered, or is on its way for another status. A failure is not remembered. */
  obtain(request: object, ask: () => Promise<Answer>): Promise<Answer> {
    const key = keyOf(request);
    const pending = this.#pending.get(key) ?? this.#recallOrAsk(key, ask).finally(() => this.#pending.delete(key));
    this.#pending.set(key, pending);
    return pending;
  }

  async #recallOrAsk(key: string, ask: () => Promise<Answer>): Promise<Answer> {
    const { state, clock } = this.context;
    const known = await state.get<Cached<Answer>>(key);
    // The answer may have been stored while the config gave a longer lifetime.
    if (known && clock.now() - known.askedAt < this.lifetime) return known.answer;
    const cached: Cached<Answer> = { answer: await ask(), askedAt: clock.now() };
    if (this.lifetime > 0) await state.set(key, cached, { ttl: this.lifetime, immediately: true });
    return cached.answer;
  }
}

/** A request may hold secrets, so only its digest is stored. */
function keyOf(request: object): string {
  return `answer ${hash('sha256', stringifyJson(request), 'base64url')}`;
}
