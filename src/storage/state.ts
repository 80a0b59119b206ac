import { setImmediate } from 'node:timers/promises';
import { copyJson } from '../status/copy.ts';
import type { Clock } from '../system/clock.ts';
import { digest } from '../system/digest.ts';
import type { ListStateArgs, StateEntry, StatusStorage } from './contract.ts';

const LONGEST_PLAIN_KEY = 100;
const PAGE = 1000;

/** A durable key-value space. Values are JSON. */
export interface State {
  get<T = unknown>(key: string): Promise<T | undefined>;
  /**
   * With `ttl`, in milliseconds, the key is forgotten after that long. With `immediately`, the value is on disk when this
   * resolves, even in a poll that then fails or in a dry run.
   */
  set(key: string, value: unknown, options?: { ttl?: number; immediately?: boolean }): Promise<void>;
  delete(key: string): Promise<void>;
  /** The stored keys that start with `prefix`, in order, with their values. Those of over 100 characters are left out. */
  entries<T = unknown>(prefix: string, options?: { after?: string }): AsyncIterable<[key: string, value: T]>;
}

/** What the store holds for a key of a space. */
export interface Kept {
  value: unknown;
  expires?: number;
  /** Set if it was written with `immediately`. A dry run reads such a value even where it starts without memory. */
  isImmediate?: true;
}

/** A store whose writes are thrown away, as a dry run's are, except those given to `writeThrough`. */
export interface Provisional extends StatusStorage {
  writeThrough(entry: StateEntry): Promise<void>;
}

/**
 * Returns the key prefix of all spaces of one kind, or of all spaces. A space's name starts with its kind, such as
 * `filter`.
 */
export function statePrefix(kind?: string): string {
  return kind === undefined ? 'state/' : `state/${kind}/`;
}

/** Returns the key prefix of the space with this name. */
export function spacePrefix(space: string): string {
  return `${statePrefix(space.split(' ', 1)[0])}${digest(space)}/`;
}

/** One component's space in the store's state. Its writes can be held back, to be committed with something else. */
export class StateSpace implements State {
  readonly storage: StatusStorage | Provisional;
  readonly #clock: Clock;
  readonly #place: { readonly prefix: string };
  /** A held value behaves as a stored one: it is JSON, and shares nothing with its caller. */
  #held: Map<string, Kept | undefined> | undefined;

  /** A `prefix` is read at each use, so it may be a getter. */
  constructor(storage: StatusStorage, clock: Clock, space: string | { prefix: string }) {
    this.storage = storage;
    this.#clock = clock;
    this.#place = typeof space === 'string' ? { prefix: spacePrefix(space) } : space;
  }

  async get<T>(name: string): Promise<T | undefined> {
    const key = this.keyOf(name);
    const kept = this.#held?.has(key)
      ? copyJson(this.#held.get(key))
      : ((await this.storage.getState({ key })) as Kept | undefined);
    return kept && !hasExpired(kept, this.#clock) ? (kept.value as T) : undefined;
  }

  set(name: string, value: unknown, options?: { ttl?: number; immediately?: boolean }): Promise<void> {
    const entry = this.entry(name, value, options?.ttl);
    return options?.immediately ? this.#writeImmediately(entry) : this.#write(entry);
  }

  delete(name: string): Promise<void> {
    return this.#write(this.entry(name, undefined));
  }

  async *entries<T>(prefix: string, { after }: { after?: string } = {}): AsyncGenerator<[string, T]> {
    const plain = this.keyOf('');
    const range = { prefix: plain + prefix, after: after === undefined ? undefined : plain + after };
    for await (const page of statePages(this.storage, range)) {
      for (const { key, value } of page) {
        if (!hasExpired(value as Kept, this.#clock)) yield [key.slice(plain.length), (value as Kept).value as T];
      }
    }
  }

  /** What `set` would write. */
  entry(name: string, value: unknown, ttl?: number): StateEntry {
    const expires = ttl === undefined || ttl === Infinity ? undefined : this.#clock.now() + ttl;
    return { key: this.keyOf(name), value: value === undefined ? undefined : ({ value, expires } satisfies Kept) };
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
    if (!this.#held) return this.storage.putState({ entries: [entry] });
    this.#held.set(entry.key, copyJson(entry.value as Kept | undefined));
  }

  #writeImmediately({ key, value }: StateEntry): Promise<void> {
    const entry = { key, value: value && ({ ...(value as Kept), isImmediate: true } satisfies Kept) };
    // An earlier write that is still held would otherwise be committed over this one.
    this.#held?.delete(key);
    const { storage } = this;
    return 'writeThrough' in storage ? storage.writeThrough(entry) : storage.putState({ entries: [entry] });
  }

  /** Returns the key under which the store keeps this name. */
  keyOf(name: string): string {
    return (
      this.#place.prefix + (name.length <= LONGEST_PLAIN_KEY && name.isWellFormed() ? `=${name}` : `#${digest(name)}`)
    );
  }
}

/** The entries under a prefix, a page at a time, letting other work run in between. */
export async function* statePages(
  storage: StatusStorage,
  args: Omit<ListStateArgs, 'count'>,
): AsyncGenerator<StateEntry[]> {
  let page = await storage.listState({ ...args, count: PAGE });
  while (page.length > 0) {
    yield page;
    if (page.length < PAGE) return;
    await setImmediate();
    page = await storage.listState({ ...args, offset: 0, after: page.at(-1)?.key, count: PAGE });
  }
}

/** Removes the keys under a prefix, or those of them that `where` picks. */
export async function removeState(
  storage: StatusStorage,
  prefix: string,
  where: (entry: StateEntry) => boolean = () => true,
): Promise<void> {
  for await (const page of statePages(storage, { prefix })) {
    await storage.putState({ entries: page.filter(where).map(({ key }) => ({ key, value: undefined })) });
  }
}

/** Removes the keys of all spaces whose time is up. Until then they only count as absent. */
export function sweepState(storage: StatusStorage, clock: Clock): Promise<void> {
  return removeState(storage, statePrefix(), ({ value }) => hasExpired(value as Kept, clock));
}

export function hasExpired({ expires = Infinity }: Kept, clock: Clock): boolean {
  return expires <= clock.now();
}
