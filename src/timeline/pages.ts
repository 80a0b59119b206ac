import type { Query } from '../query/query.ts';
import { isAcked, type StoredStatus } from '../status/status.ts';
import type { PageRequest } from '../storage/arguments.ts';
import type { StatusStorage } from '../storage/contract.ts';
import { type PageSelection, type SortKey, selectPage, sortKeyOf } from '../storage/selection.ts';

const MOST_BOOKMARKS = 500;

export interface QueriedPage extends PageRequest {
  query: Query;
  /** The query's text, which keeps its bookmarks apart from those of other queries. */
  text: string;
  order: PageSelection['order'];
}

/** The position that the last status of a page had when the page was returned. */
interface Bookmark {
  key: SortKey;
  /** The ids that were unacked on that page. An ack moves a status further down, where a later page would repeat it. */
  unacked: string[];
  previous: Bookmark | undefined;
}

/**
 * Reads a timeline in pages by a query. A client names the next page only by `maxId`, and an ack moves that status, so
 * the end positions of recent pages are bookmarked. Without a bookmark, a page starts at the status's current position.
 */
export class Pages {
  readonly #bookmarks = new Map<string, Bookmark>();

  constructor(
    private readonly storage: StatusStorage,
    private readonly timeline: string,
  ) {}

  async read(page: QueriedPage): Promise<StoredStatus[]> {
    const { storage, timeline } = this;
    const { query, text, order, ackState, maxId, count } = page;
    const nameOf = (id: string): string => JSON.stringify([text, order, ackState, id]);
    const bookmark = maxId === undefined ? undefined : this.#bookmarks.get(nameOf(maxId));
    const [first] = maxId === undefined ? [] : await storage.getStatuses({ timeline, maxId, count: 1 });
    const standing = first && sortKeyOf(first);
    const after = bookmark?.key ?? (standing && ackState === 'unacked' ? { ...standing, ackedAt: Infinity } : standing);
    if (maxId !== undefined && !after) return [];

    const isWanted =
      first && count > 0 && ackState !== (isAcked(first) ? 'unacked' : 'acked') && query.matches(first, timeline);
    let statuses = isWanted ? [first] : [];
    const add = async (more: Pick<PageSelection, 'ackState' | 'after' | 'skip'>): Promise<void> => {
      statuses = statuses.concat(
        await selectPage(storage, { query, timelines: [timeline], order, count: count - statuses.length, ...more }),
      );
    };
    const isInAcked = after !== undefined && after.ackedAt !== Infinity;
    if (order !== 'newest') await add({ ackState, after });
    else if (ackState !== 'acked' && !isInAcked) await add({ ackState: 'unacked', after });
    const unacked = order !== 'newest' || isInAcked ? [] : statuses.map(({ id }) => id);
    if (order === 'newest' && ackState !== 'unacked' && statuses.length < count) {
      await add({
        ackState: 'acked',
        after: isInAcked ? after : undefined,
        skip: new Set([...unacked, ...unackedUpTo(bookmark)]),
      });
    }

    const last = statuses.at(-1);
    if (last && last !== first)
      this.#mark(nameOf(last.id), {
        key: sortKeyOf(last),
        unacked,
        previous: ackState === 'any' ? bookmark : undefined,
      });
    return statuses;
  }

  #mark(name: string, bookmark: Bookmark): void {
    this.#bookmarks.delete(name);
    this.#bookmarks.set(name, bookmark);
    const [oldest = ''] = this.#bookmarks.keys();
    if (this.#bookmarks.size > MOST_BOOKMARKS) this.#bookmarks.delete(oldest);
  }
}

function* unackedUpTo(bookmark: Bookmark | undefined): Generator<string> {
  for (let page = bookmark; page; page = page.previous) yield* page.unacked;
}
