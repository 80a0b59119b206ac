import { setImmediate } from 'node:timers/promises';
import { type Facts, type ListedEntry, signatureOf } from '../../feed/facts.ts';
import type { StateEntry } from '../../storage/contract.ts';
import type { StateSpace } from '../../storage/state.ts';
import { digest } from '../../system/digest.ts';
import { TimeSlice } from '../../system/time-slice.ts';

/** How long an entry is remembered after its feed has stopped listing it, and a feed after it has left the config. */
export const REMEMBER_FOR = 400 * 86_400_000;
const LISTED = 'entries';
/** Stands in for `LISTED` from a migration until the next poll. */
const INHERITED = 'inherited';
/** How many entries of a listing one value holds. A value is read and written without a break. */
const PAGE = 2000;

/** What is remembered of an entry. */
export interface SeenEntry extends Facts {
  /** The id that its status had before the filters. */
  id: string;
  /** The ids under which the status was stored, if they are anything other than just `id`. */
  storedAs?: string[];
  /**
   * Set if the entry was taken for a repeat: the id that it gets if the user restores it. Later edits then apply to
   * that status.
   */
  restoreId?: string;
  /** The entry's text, kept under `on_change: new` for the status that its next change makes. */
  text?: string;
}

/** What a feed listed at its last poll, in its order. */
export interface LastListing {
  entries: SeenEntry[];
  /** How many polls have changed it. */
  version: number;
  /** Set if it was cut off. */
  isPartial?: boolean;
  /** True if a later poll listed nothing. That may be a server's fault, so these entries do not count as withdrawn. */
  wasEmptied?: boolean;
  /** The time of the first fetch. It is kept only until a fetch has been complete. */
  firstFetchAt?: number;
  /** For a long listing, the keys of the values that hold its later entries. */
  pages?: string[];
}

/** How a poll changes what is remembered of its feed. */
export interface Remembering {
  listing: Omit<LastListing, 'version' | 'pages'>;
  /** The entries that the last listing had, and the new listing lacks. */
  withdrawn: SeenEntry[];
  /** The entries that had been withdrawn, and are listed again. */
  returned: SeenEntry[];
}

/**
 * The entries that one feed has listed. What it lists now is one value, or a few, which most polls read and leave alone; an entry
 * gets keys of its own, which expire, only when it falls off that list.
 */
export class SeenEntries {
  constructor(private readonly memory: StateSpace) {}

  async listing(): Promise<LastListing | undefined> {
    const listing = (await this.memory.get<LastListing>(LISTED)) ?? (await this.memory.get<LastListing>(INHERITED));
    for (const key of listing?.pages ?? []) {
      await setImmediate();
      listing?.entries.push(...((await this.memory.get<SeenEntry[]>(key)) ?? []));
    }
    return listing;
  }

  /** Finds the withdrawn entries that may match these entries. */
  async recall(entries: ListedEntry[], slice = new TimeSlice()): Promise<SeenEntry[]> {
    const found = new Map<string, SeenEntry | undefined>();
    for (const { facts } of entries) {
      if (slice.isUp) await slice.next();
      const pointed = await Promise.all(pointersOf(facts).map((key) => this.memory.get<string>(key)));
      // Format 2 filed an entry without its `whole`.
      const format2Key = `e ${digest(facts.former ?? signatureOf(facts))}`;
      for (const key of [keyOf(facts), format2Key, ...pointed]) {
        if (key !== undefined && !found.has(key)) found.set(key, await this.memory.get<SeenEntry>(key));
      }
    }
    return [...found.values()].filter((entry) => entry !== undefined);
  }

  /**
   * Resolves with what to commit after a poll. It is in such an order that nothing is forgotten if only its start is
   * committed: the withdrawn entries, then the listing, then the removal of the entries that have returned to it.
   */
  async remember(
    { listing, withdrawn, returned }: Remembering,
    last: LastListing | undefined,
    slice: TimeSlice,
  ): Promise<StateEntry[]> {
    const memory: StateEntry[] = [];
    await slice.each(withdrawn, (entry) => memory.push(...this.withdraw(entry)));
    const rewritten = new Set(returned.length > 0 ? memory.map(({ key }) => key) : []);
    memory.push(...(await this.#list({ ...listing, version: (last?.version ?? 0) + 1 }, last)));
    await slice.each(returned, (entry) => {
      const forgetting = this.forget(entry);
      if (!rewritten.has(forgetting.key)) memory.push(forgetting);
    });
    return memory;
  }

  /**
   * Returns the entries that save a listing. Its later pages are written right away, under keys that `last` does not
   * use, so they take effect only when the returned entries are committed.
   */
  async #list(listing: LastListing, last?: LastListing): Promise<StateEntry[]> {
    const { entries, version } = listing;
    const pages: string[] = [];
    for (let start = PAGE; start < entries.length; start += PAGE) {
      const key = `${LISTED} ${version % 2} ${start}`;
      await setImmediate();
      await this.memory.set(key, entries.slice(start, start + PAGE));
      pages.push(key);
    }
    const first = pages.length > 0 ? { ...listing, entries: entries.slice(0, PAGE), pages } : listing;
    const obsolete = [INHERITED, ...(last?.pages ?? [])];
    return [this.memory.entry(LISTED, first), ...obsolete.map((key) => this.memory.entry(key, undefined))];
  }

  inherit(entries: SeenEntry[]): StateEntry {
    return this.memory.entry(INHERITED, { entries, version: 0 } satisfies LastListing);
  }

  withdraw(entry: SeenEntry): StateEntry[] {
    const key = keyOf(entry);
    const pointers = pointersOf(entry).map((pointer) => this.memory.entry(pointer, key, REMEMBER_FOR));
    return [this.memory.entry(key, entry, REMEMBER_FOR), ...pointers];
  }

  /** Returns the state entry that deletes the record of a withdrawn entry which has come back. */
  forget(entry: SeenEntry): StateEntry {
    return this.memory.entry(keyOf(entry), undefined);
  }
}

function keyOf(facts: Facts): string {
  return `e ${digest(signatureOf(facts) + (facts.whole ?? ''))}`;
}

/** The keys that lead to a withdrawn entry which comes back changed: by its guid, by its link, or by its title and date. */
function pointersOf({ guid, link, path, title, date, denoised }: Facts): string[] {
  const names = new Set([guid, link, denoised?.guid, denoised?.link, guid ?? link ?? title]);
  const byName = [...names].flatMap((name) => (name === undefined ? [] : `h ${name}`));
  return [...byName, `d ${digest([path, title, date].join())}`];
}
