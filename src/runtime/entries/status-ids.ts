import type { Facts, ListedEntry } from '../../feed/facts.ts';
import { digest } from '../../system/digest.ts';
import type { SeenEntry } from './seen.ts';

/** Gives a feed's new entries ids that its other entries do not have. They are the same after a crash, so nothing doubles. */
export class StatusIds {
  readonly #ids = new Set<string>();
  readonly #names = new Set<string | undefined>();

  constructor(private readonly feed: string) {}

  reserve(entry: SeenEntry): void {
    this.#ids.add(entry.id);
    this.#names.add(nameOf(entry));
  }

  /** `earlier` is set for an entry that is news although it was seen before. */
  take(entry: ListedEntry, earlier: SeenEntry | undefined): string {
    const own = earlier || this.#names.has(nameOf(entry.facts)) ? undefined : entry.status.id;
    let id = own ?? suffixedId(this.feed, entry, earlier?.id);
    while (this.#ids.has(id)) id = suffixedId(this.feed, entry, id);
    this.reserve({ ...entry.facts, id });
    return id;
  }
}

/** An id for an entry whose own is missing or `taken`. */
export function suffixedId(feed: string, { status, facts }: ListedEntry, taken: string | undefined): string {
  return `${status.id ?? feed}:${digest(`${facts.whole} ${taken}`)}`;
}

/** The fact that the id of an entry's status is made from. */
function nameOf({ guid, link, title }: Facts): string | undefined {
  return guid ?? link ?? title;
}
