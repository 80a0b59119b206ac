/** Makes statuses of one feed's entries from another reader, so that the feed's polls will know them. */
import { factsOf } from '../../feed/facts.ts';
import { idPrefixOf } from '../../feed/status.ts';
import { formatDate } from '../../status/date.ts';
import { withLabels } from '../../status/labels.ts';
import { ID_PREFIX } from '../../status/names.ts';
import { normalizeStatus } from '../../status/normalize.ts';
import { type Status, withBusybird } from '../../status/status.ts';
import type { StateEntry } from '../../storage/contract.ts';
import type { Clock } from '../../system/clock.ts';
import { digest } from '../../system/digest.ts';
import { withoutTokens } from '../../system/secrets.ts';
import { htmlToText } from '../../text/html.ts';
import { resolveLink } from '../../text/links.ts';
import { collapseSpace } from '../../text/space.ts';
import { truncate } from '../../text/truncate.ts';
import type { Main } from '../../timeline/main.ts';
import {
  guidHashesOf,
  MovedEntries,
  type MovedEntry,
  pointersOf,
  shortHash,
  weightOfMatch,
} from '../entries/moved-in.ts';
import type { SeenEntry } from '../entries/seen.ts';
import { storedFor } from '../entries/stored.ts';
import { hexDigest } from '../feeds/binding.ts';
import type { Feeds } from '../feeds/feeds.ts';
import type { FollowedFeed } from '../feeds/followed-feed.ts';
import { adoptFeed } from '../feeds/transfer.ts';
import { addressOf } from '../inputs/configured.ts';
import { type FeedPlacement, withoutLogin } from './config-plan.ts';
import type { OldEntry, OldFeed } from './old-reader.ts';

const EXCERPT_LENGTH = 280;

export interface StoreDeps {
  main: Main;
  clock: Clock;
  feeds: Feeds;
}

/** What to commit for one entry. There is no status if a poll has stored the entry already. */
export interface ImportedEntry {
  status?: Status;
  state: StateEntry[];
}

export class ArrivingFeed {
  readonly #moved: MovedEntries;
  /** The ids of the entries of the last listing that have been given the marks of an old entry. */
  readonly #marked = new Set<string>();

  /** A feed that the store lacks gets a record, which a config that follows its address then finds. */
  static async open(deps: StoreDeps, feed: OldFeed, home: FeedPlacement | undefined): Promise<ArrivingFeed> {
    const { main, clock, feeds } = deps;
    const url = home?.url ?? withoutLogin(feed.url);
    const key = digest(addressOf({ url }));
    const all = feeds.all();
    const candidates = all.filter(({ record }) => record.address === key);
    const known = candidates.find(({ record }) => record.leftAt === undefined) ?? candidates[0];
    let id = known?.id ?? (ID_PREFIX.exec(idPrefixOf(url))?.[1] as string);
    while (!known && all.some((other) => other.id === id)) id = hexDigest(id);
    const described = { title: feed.title || undefined, url: withoutTokens(url), folders: feed.folders, key };
    await main.storage.putState({ entries: await adoptFeed(main.storage, id, described, clock.now()) });

    const listing = await known?.seen.listing();
    const listed = new Map<string, SeenEntry>();
    for (const entry of listing?.entries ?? []) {
      for (const pointer of pointersOf(entry, guidHashesOf(entry.id))) listed.set(pointer, entry);
    }
    return new ArrivingFeed(deps, id, home?.input, listing && known, listed);
  }

  private constructor(
    private readonly deps: StoreDeps,
    private readonly id: string,
    private readonly input: string | undefined,
    /** Set if the feed has been polled here before. */
    private readonly polled: FollowedFeed | undefined,
    private readonly listed: Map<string, SeenEntry>,
  ) {
    this.#moved = new MovedEntries(deps.main.storage, deps.clock, id);
  }

  idOf({ hash }: OldEntry): string {
    return `feed:${this.id}:${shortHash(hash)}`;
  }

  /** Gives undefined for an entry that an earlier import has brought, whatever has become of its status since. */
  async take(entry: OldEntry): Promise<ImportedEntry | undefined> {
    const id = this.idOf(entry);
    if (await this.#moved.has(id)) return undefined;
    const status = this.#statusOf(entry);
    const moved = movedEntryOf(entry, status, id);
    const seen = await this.#findPolled(status, moved);
    if (!seen) return { status, state: this.#moved.add(moved) };

    const { main, clock } = this.deps;
    for (const { timeline, status: stored } of await storedFor(main, this.id, seen)) {
      await main.storage.editStatuses({
        timeline,
        ids: stored.id,
        edit: (current) => ({ status: withMarks(current, entry, clock.now()) }),
      });
    }
    return { state: [this.#moved.settle(id)] };
  }

  async #findPolled(status: Status, moved: MovedEntry): Promise<SeenEntry | undefined> {
    if (!this.polled) return undefined;
    const candidates = [
      ...pointersOf(moved, [moved.guidHash]).flatMap((pointer) => this.listed.get(pointer) ?? []),
      ...(await this.polled.seen.recall([{ status, facts: factsOf(status) }])),
    ];
    const [best] = candidates
      .filter(({ id }) => !this.#marked.has(id))
      .map((facts) => ({ facts, weight: weightOfMatch({ facts, guidHashes: guidHashesOf(facts.id) }, moved) }))
      .sort((a, b) => b.weight - a.weight);
    if (!best?.weight) return undefined;
    this.#marked.add(best.facts.id);
    return best.facts;
  }

  #statusOf(entry: OldEntry): Status {
    const { feed, author, html, enclosures, publishedAt, fetchedAt } = entry;
    const now = this.deps.clock.now();
    const time = [publishedAt, fetchedAt].find((one) => one > 0) ?? now;
    const tags = [...new Set([...entry.tags, ...feed.folders])];
    const status: Status = {
      id: this.idOf(entry),
      created_at: formatDate(Math.min(time, now)),
      text: collapseSpace(entry.title) || truncate(htmlToText(html), EXCERPT_LENGTH),
      ...(feed.title && { user: { screen_name: feed.title } }),
      ...(author && { author }),
      ...(tags.length > 0 && { tags }),
      ...(html && { content_html: html }),
      ...(enclosures.length > 0 && { enclosures }),
      busybird: { status_permalink: resolveLink(entry.link || undefined), source: this.input, feed: this.id },
    };
    return normalizeStatus(withMarks(status, entry, now));
  }
}

/** Adds the read mark, star and labels of an imported entry. It removes none, so marks made in busybird stay. */
function withMarks<S extends Status>(status: S, { isRead, isStarred, labels }: OldEntry, now: number): S {
  const marked = withBusybird(status, {
    ...(isRead && { acked_at: status.busybird?.acked_at || formatDate(now) }),
    ...(isStarred && { starred: true }),
  });
  return withLabels(marked, labels);
}

function movedEntryOf({ feed, hash, html, fetchedAt }: OldEntry, status: Status, id: string): MovedEntry {
  const { link, title, date, titleSketch, bodySketch, denoised } = factsOf(status);
  // For an entry without a title, readers make one of its address or its first words.
  const words = (status.text ?? '').replace(/(?:…|\.{3})$/, '').trim();
  const isMadeUp = /^https?:\S+$/.test(words) || htmlToText(html.slice(0, 2000)).startsWith(words);
  return {
    id,
    guidHash: shortHash(hash),
    fetchedAt: Math.ceil(fetchedAt / 1000) || 0,
    link,
    date,
    ...(denoised?.link && { denoised: { link: denoised.link } }),
    title,
    titleSketch,
    ...((feed.rewrites?.title || isMadeUp) && { hasDoubtfulTitle: true }),
    ...(!feed.rewrites?.content && { bodySketch }),
  };
}
