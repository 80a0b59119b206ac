import { v7 as timeOrderedUuid } from 'uuid';
import type { TraceStep } from '../flow/parcel.ts';
import type { StoredStatus } from '../status/status.ts';
import type { StateEntry, StatusStorage } from '../storage/contract.ts';
import { digest } from '../system/digest.ts';

/** How many drops a timeline remembers. */
export const DROPS_KEPT = 10_000;
const TRIM_EVERY = 500;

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

/** The latest drops of one timeline, kept in the store's state. */
export class DropLog {
  readonly #storage: StatusStorage;
  readonly #timeline: string;
  readonly #prefix: string;
  #untilTrim = 0;

  constructor(storage: StatusStorage, timeline: string) {
    this.#storage = storage;
    this.#timeline = timeline;
    this.#prefix = `drop/${digest(timeline)}/`;
  }

  /** The entry that records a drop, to be committed with the rest of its batch. */
  entry(status: StoredStatus, steps: readonly TraceStep[], droppedAt: number): StateEntry {
    this.#untilTrim -= 1;
    return { key: this.#prefix + timeOrderedUuid(), value: { droppedAt, status, steps } };
  }

  /** The entry that forgets a drop. */
  removal({ key }: Drop): StateEntry {
    return { key: this.#prefix + key, value: undefined };
  }

  /** Newest first, starting below the drop whose key is `before`. */
  async list(count: number, before?: string): Promise<Drop[]> {
    const after = before === undefined ? undefined : this.#prefix + before;
    const entries = await this.#storage.listState({ prefix: this.#prefix, after, count, reverse: true });
    return entries.map(({ key, value }) => ({
      key: key.slice(this.#prefix.length),
      timeline: this.#timeline,
      ...(value as Pick<Drop, 'droppedAt' | 'status' | 'steps'>),
    }));
  }

  /** Forgets the drops past the limit, if enough have gathered to be worth a commit. */
  async trim(): Promise<void> {
    if (this.#untilTrim >= 0) return;
    this.#untilTrim = TRIM_EVERY;
    const old = await this.#storage.listState({
      prefix: this.#prefix,
      offset: DROPS_KEPT,
      count: Infinity,
      reverse: true,
    });
    await this.#storage.putState({ entries: old.map(({ key }) => ({ key, value: undefined })) });
  }
}
