import { setImmediate } from 'node:timers/promises';
import type { TraceStep } from '../flow/trace.ts';
import type { StoredStatus } from '../status/status.ts';
import { undo } from '../status/versions.ts';
import type { StateEntry, StatusStorage } from '../storage/contract.ts';
import { digest } from '../system/digest.ts';
import { timeOrderedUuid } from '../system/uuid.ts';
import { entriesNamed, nameKeys } from './named.ts';
import { RECORDS_KEPT_FOR } from './records.ts';

/** A timeline keeps this many of its latest drops whatever their age, and as many moves. */
const LATEST_KEPT = 10_000;
export const DROPS = 'drop/';
const MOVES = 'move/';
const NAMES = 'drop-name/';
const TRIM_EVERY = 500;
const PAGE = 500;

/** A status that a filter took out, as it was when that filter got it. */
export interface Drop {
  /** Names this drop within its timeline. Later drops sort after earlier ones. */
  key: string;
  timeline: string;
  /** Milliseconds since 1970. */
  droppedAt: number;
  status: StoredStatus;
  /** What filters did to it. The last step is the one that took it out. */
  steps: readonly TraceStep[];
}

export type StoredDrop = Pick<Drop, 'droppedAt' | 'status' | 'steps'>;

export function isMove({ steps }: Pick<Drop, 'steps'>): boolean {
  return steps.at(-1)?.action === 'moved';
}

/** The drops and moves of one timeline, kept in the store's state. */
export class DropLog {
  readonly #drops: string;
  readonly #moves: string;
  readonly #names: string;
  #untilTrim = 0;

  constructor(
    private readonly storage: StatusStorage,
    readonly timeline: string,
    code = digest(timeline),
  ) {
    this.#drops = `${DROPS}${code}/`;
    this.#moves = `${MOVES}${code}/`;
    this.#names = `${NAMES}${code}/`;
  }

  /** Returns the entries that convert a drop from format 1, which kept moves among the drops and had no name index. */
  static refile(storage: StatusStorage, storedKey: string, drop: StoredDrop): StateEntry[] {
    const [, code, key] = storedKey.split('/');
    return [{ key: storedKey, value: undefined }, ...new DropLog(storage, '', code).entries(drop, key)];
  }

  /** Returns the state entries that record a drop, to be committed with the rest of its batch. */
  entries(drop: StoredDrop, key = timeOrderedUuid()): StateEntry[] {
    const { droppedAt, status, steps } = drop;
    this.#untilTrim -= 1;
    const names = this.#nameKeys(drop, key).map((name) => ({ key: name, value: 1 }));
    return [{ key: (isMove(drop) ? this.#moves : this.#drops) + key, value: { droppedAt, status, steps } }, ...names];
  }

  removal(drop: Drop): StateEntry[] {
    const keys = [(isMove(drop) ? this.#moves : this.#drops) + drop.key, ...this.#nameKeys(drop, drop.key)];
    return keys.map((key) => ({ key, value: undefined }));
  }

  /** Newest first, starting below the drop whose key is `before`. */
  async list(count: number, before?: string): Promise<Drop[]> {
    const lists = await Promise.all(
      [this.#drops, this.#moves].map((prefix) => this.#page(prefix, count, before, true)),
    );
    return lists
      .flat()
      .sort((a, b) => (a.key < b.key ? 1 : -1))
      .slice(0, count);
  }

  /** All of them, newest first, read a page at a time. */
  [Symbol.asyncIterator](): AsyncGenerator<Drop> {
    return this.olderThan(undefined);
  }

  async *olderThan(key: string | undefined): AsyncGenerator<Drop> {
    for (let page = await this.list(PAGE, key); page.length > 0; page = await this.list(PAGE, page.at(-1)?.key)) {
      yield* page;
      await setImmediate();
    }
  }

  /** Finds the drops whose status has, or had, this id, guid or link. The newest come first. */
  async named(name: string, count = Infinity): Promise<Drop[]> {
    const read = async (key: string): Promise<Drop[]> => {
      const value =
        (await this.storage.getState({ key: this.#drops + key })) ??
        (await this.storage.getState({ key: this.#moves + key }));
      return value ? [{ key, timeline: this.timeline, ...(value as StoredDrop) }] : [];
    };
    return (await Promise.all((await entriesNamed(this.storage, this.#names, name, count)).map(read))).flat();
  }

  /** Removes the drops that are past the limits, at most once for every `TRIM_EVERY` new drops. */
  async trimIfDue(now: number): Promise<void> {
    if (this.#untilTrim >= 0) return;
    this.#untilTrim = TRIM_EVERY;
    await this.trim(now);
  }

  async trim(now: number): Promise<void> {
    await this.#trim(this.#drops, ({ droppedAt }) => droppedAt + RECORDS_KEPT_FOR <= now);
    // Moves need no minimum age, because the target timeline has the status and its trace.
    await this.#trim(this.#moves, () => true);
  }

  async #trim(prefix: string, isOld: (drop: Drop) => boolean): Promise<void> {
    const [newest] = await this.storage.listState({ prefix, offset: LATEST_KEPT, count: 1, reverse: true });
    for (let count = 1; newest; count = PAGE) {
      const page = await this.#page(prefix, count, undefined, false);
      const old = page.filter((drop) => prefix + drop.key <= newest.key && isOld(drop));
      await this.storage.putState({ entries: old.flatMap((drop) => this.removal(drop)) });
      if (old.length < count) return;
    }
  }

  async #page(prefix: string, count: number, past: string | undefined, reverse: boolean): Promise<Drop[]> {
    const entries = await this.storage.listState({ prefix, after: past && prefix + past, count, reverse });
    return entries.map(({ key, value }) => ({
      key: key.slice(prefix.length),
      timeline: this.timeline,
      ...(value as StoredDrop),
    }));
  }

  #nameKeys({ status, steps }: StoredDrop, key: string): string[] {
    return nameKeys(this.#names, [status, undo(status, steps)], key);
  }
}
