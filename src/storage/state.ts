import { setImmediate } from 'node:timers/promises';
import { copyJson } from '../status/copy.ts';
import type { Clock } from '../system/clock.ts';
import { digest } from '../system/digest.ts';
import type { StateEntry, StatusStorage } from './contract.ts';

const LONGEST_PLAIN_KEY = 100;
const SWEEP_PAGE = 1000;

/** A durable key-value space. Values are JSON. */
export interface State {
  get<T = unknown>(key: string): Promise<T | undefined>;
  /** With `ttl`, in milliseconds, the key is forgotten after that long. */
  set(key: string, value: unknown, options?: { ttl?: number }): Promise<void>;
  delete(key: string): Promise<void>;
}

interface Kept {
  value: unknown;
  expires?: number;
}

/** Where all the spaces of one kind are, or all spaces. A space's name starts with its kind, such as `filter`. */
export function statePrefix(kind?: string): string {
  return kind === undefined ? 'state/' : `state/${kind}/`;
}

/** One component's space in the store's state. Its writes can be held back, to be committed with something else. */
export class StateSpace implements State {
  readonly #storage: StatusStorage;
  readonly #clock: Clock;
  readonly #prefix: string;
  /** A held value behaves as a stored one: it is JSON, and shares nothing with its caller. */
  #held: Map<string, Kept | undefined> | undefined;

  constructor(storage: StatusStorage, clock: Clock, space: string) {
    this.#storage = storage;
    this.#clock = clock;
    this.#prefix = `${statePrefix(space.split(' ', 1)[0])}${digest(space)}/`;
  }

  async get<T>(name: string): Promise<T | undefined> {
    const key = this.#keyOf(name);
    const kept = this.#held?.has(key)
      ? copyJson(this.#held.get(key))
      : ((await this.#storage.getState({ key })) as Kept | undefined);
    return kept && !hasExpired(kept, this.#clock) ? (kept.value as T) : undefined;
  }

  set(name: string, value: unknown, options?: { ttl?: number }): Promise<void> {
    return this.#write(this.entry(name, value, options?.ttl));
  }

  delete(name: string): Promise<void> {
    return this.#write(this.entry(name, undefined));
  }

  /** What `set` would write. */
  entry(name: string, value: unknown, ttl?: number): StateEntry {
    const expires = ttl === undefined || ttl === Infinity ? undefined : this.#clock.now() + ttl;
    return { key: this.#keyOf(name), value: value === undefined ? undefined : ({ value, expires } satisfies Kept) };
  }

  /** From now until `release`, writes stay in memory. */
  hold(): void {
    this.#held = new Map();
  }

  /** Returns the writes that were held, for the caller to commit or discard. */
  release(): StateEntry[] {
    const entries = Array.from(this.#held ?? [], ([key, value]) => ({ key, value }));
    this.#held = undefined;
    return entries;
  }

  async #write(entry: StateEntry): Promise<void> {
    if (!this.#held) return this.#storage.putState({ entries: [entry] });
    this.#held.set(entry.key, copyJson(entry.value as Kept | undefined));
  }

  #keyOf(name: string): string {
    return this.#prefix + (name.length <= LONGEST_PLAIN_KEY && name.isWellFormed() ? `=${name}` : `#${digest(name)}`);
  }
}

/** Removes the keys of all spaces whose time is up. Until then they only count as absent. */
export async function sweepState(storage: StatusStorage, clock: Clock): Promise<void> {
  const list = (after?: string): Promise<StateEntry[]> =>
    storage.listState({ prefix: statePrefix(), after, count: SWEEP_PAGE });
  for (let page = await list(); page.length > 0; page = await list(page.at(-1)?.key)) {
    const expired = page.filter(({ value }) => hasExpired(value as Kept, clock));
    await storage.putState({ entries: expired.map(({ key }) => ({ key, value: undefined })) });
    await setImmediate();
  }
}

function hasExpired({ expires = Infinity }: Kept, clock: Clock): boolean {
  return expires <= clock.now();
}
