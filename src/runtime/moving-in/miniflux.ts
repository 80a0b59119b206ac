/** Reads an account through Miniflux's API. */
import { hash } from 'node:crypto';
import { enclosureOf } from '../../feed/entry.ts';
import type { HttpClient } from '../../http/client/contract.ts';
import { HttpError } from '../../http/client/response.ts';
import { messageOf } from '../../status/errors.ts';
import { isRecord } from '../../status/json.ts';
import { type Account, type EntryRules, feedOfMiniflux, type MinifluxFeed } from './miniflux-feeds.ts';
import { blockFilters, keepFilters } from './miniflux-rules.ts';
import { type LeftBehind, leaveFor, linesOf, type OldEntry, type OldFeed, type OldReader } from './old-reader.ts';
import { selectorChecker } from './spelling.ts';

/** Miniflux allows 1,000, but whole articles make a page of that size take much memory. */
const PAGE = 250;
const CHAIN = 'miniflux-block-rules';
/** An address of the media proxy ends with a signature and the real address, both in base64. */
const PROXIED = /(?<=^|["'\s,])(?:https?:\/\/[^\s"'<>/]+)?(?:\/[\w.~-]+)*?\/proxy\/[\w=-]+\/(aHR0c[\w=-]+)/g;

interface MinifluxEntry {
  id: number;
  feed_id: number;
  status: string;
  starred?: boolean;
  hash?: string;
  title?: string;
  url?: string;
  author?: string;
  content?: string;
  published_at: string;
  created_at?: string;
  tags?: string[] | null;
  enclosures?: { url?: string; mime_type?: string; size?: number }[] | null;
}

/** `http` must send the API key. */
export async function openMiniflux(address: string, http: HttpClient): Promise<OldReader> {
  const base = address.replace(/\/*(?:\/v1\/*)?$/, '');
  const ask = async <T>(path: string, isExpected: (answer: unknown) => boolean): Promise<T> => {
    try {
      const answer = (await http.get(`${base}/v1/${path}`)).json();
      if (isExpected(answer)) return answer as T;
      throw new Error('the answer is not one that Miniflux gives');
    } catch (error) {
      if (error instanceof HttpError && error.status === 401)
        throw new Error('Miniflux refuses the key in MINIFLUX_KEY');
      throw new Error(`cannot read /v1/${path.replace(/\?.*/, '')} of Miniflux: ${messageOf(error)}`);
    }
  };

  const rules = await ask<EntryRules>('me', isRecord);
  const listed = await ask<MinifluxFeed[]>('feeds', Array.isArray);
  const leftBehind: LeftBehind[] = [];
  const account = accountOf(rules, listed, leftBehind);
  const checkSelector = await selectorChecker();
  const feeds = new Map(
    listed.map((feed) => [
      feed.id,
      feedOfMiniflux(feed, account, leaveFor(feed.title || `feed ${feed.id}`, leftBehind), checkSelector),
    ]),
  );

  async function* entries(): AsyncGenerator<OldEntry> {
    for (let last = 0; ; ) {
      const page = await ask<{ entries: MinifluxEntry[] | null }>(
        `entries?order=id&direction=asc&limit=${PAGE}&after_entry_id=${last}`,
        (answer) => isRecord(answer) && (answer.entries === null || Array.isArray(answer.entries)),
      );
      const final = page.entries?.at(-1);
      if (!page.entries || !final) return;
      if (!(final.id > last)) throw new Error('Miniflux gives the same entries again, so its pages cannot be followed');
      last = final.id;
      for (const entry of page.entries) {
        const feed = feeds.get(entry.feed_id);
        if (feed) yield entryOf(entry, feed);
        else
          leftBehind.push({ what: `entry ${entry.id}`, reason: 'its feed was added meanwhile; run the import again' });
      }
    }
  }

  return {
    name: 'Miniflux',
    feeds: [...feeds.values()],
    filters: [...account.chain, ...account.keeps],
    chains: account.blocks.length > 0 ? { [CHAIN]: account.blocks } : {},
    leftBehind,
    entries,
  };
}

function accountOf(rules: EntryRules, feeds: MinifluxFeed[], leftBehind: LeftBehind[]): Account {
  const leave = leaveFor('the account', leftBehind);
  const folders = feeds.flatMap(({ category }) => category?.title ?? []);
  const blocks = blockFilters(rules.block_filter_entry_rules, folders, leave);
  const keepLines = linesOf(rules.keep_filter_entry_rules);
  const chain = blocks.length > 0 ? [{ type: 'chain', use: CHAIN }] : [];
  return { blocks, chain, keepLines, keeps: keepFilters(keepLines, folders, leave) };
}

function entryOf(entry: MinifluxEntry, feed: OldFeed): OldEntry {
  const publishedAt = Date.parse(entry.published_at);
  return {
    feed,
    hash: entry.hash || hash('sha256', `miniflux ${entry.id}`),
    title: entry.title ?? '',
    link: entry.url,
    author: entry.author ?? '',
    html: withoutProxy(entry.content ?? ''),
    enclosures: (entry.enclosures ?? []).flatMap(
      ({ url = '', mime_type, size }) => enclosureOf(withoutProxy(url), mime_type, size) ?? [],
    ),
    tags: entry.tags ?? [],
    labels: [],
    publishedAt,
    fetchedAt: Date.parse(entry.created_at ?? '') || publishedAt,
    isRead: entry.status !== 'unread',
    isStarred: entry.starred === true,
  };
}

/**
 * Replaces addresses of Miniflux's media proxy with the real ones, as they stop working when that server is shut down.
 */
function withoutProxy(text: string): string {
  if (!text.includes('/proxy/')) return text;
  return text.replace(PROXIED, (proxied, encoded: string) => {
    const real = URL.parse(Buffer.from(encoded, 'base64url').toString());
    return real?.href.replace(/["']/g, (quote) => `%${quote.charCodeAt(0).toString(16)}`) ?? proxied;
  });
}
