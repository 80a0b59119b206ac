import type { PendingBatch } from '../../flow/batch.ts';
import type { StateEntry, StatusStorage } from '../../storage/contract.ts';
import { type FiledHeld, type Held, idKey, STATUSES } from './layout.ts';

/** The store's state as one batch sees it, and the writes that it is about to add to its commit. */
export class StateDraft {
  readonly #writes = new Map<string, unknown>();

  constructor(
    readonly storage: StatusStorage,
    private readonly batch?: PendingBatch,
  ) {}

  async get<T>(key: string): Promise<T | undefined> {
    if (this.#writes.has(key)) return this.#writes.get(key) as T | undefined;
    const pending = this.batch?.commit.state.latest(key);
    return (pending ? pending.entry.value : await this.storage.getState({ key })) as T | undefined;
  }

  async held(key: string): Promise<FiledHeld | undefined> {
    const held = await this.get<Held>(STATUSES + key);
    return held && { ...held, key };
  }

  /** The status that waits under this id at one of the owner's rules. */
  async heldWithId(owner: string, id: string): Promise<FiledHeld | undefined> {
    const key = await this.get<string>(idKey(owner, id));
    return key === undefined ? undefined : this.held(key);
  }

  write(entries: StateEntry[]): void {
    for (const { key, value } of entries) this.#writes.set(key, value);
  }

  /** Adds the writes to the batch's commit. A failure before this call writes nothing. */
  addTo({ commit, branch }: PendingBatch): void {
    commit.state.storage = this.storage;
    for (const [key, value] of this.#writes) commit.state.add({ entry: { key, value }, branch });
  }
}
