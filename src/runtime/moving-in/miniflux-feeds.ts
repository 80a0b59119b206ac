/** Translates the settings of Miniflux's feeds. */
import { feedAddress } from '../../feed/opml.ts';
import { blockFilters, keepFilters, linkFilters, listFilters, readRewrites, readsContent } from './miniflux-rules.ts';
import { attempt, type ImportedRule, type Leave, linesOf, type OldFeed } from './old-reader.ts';

const ONE_PROXY = 'a proxy is set for the whole router, and not for one feed';
const OUTPUT = 'add an output whose "when" names the feed';
const WITHOUT_EQUAL = {
  proxy_url: ONE_PROXY,
  fetch_via_proxy: ONE_PROXY,
  webhook_url: OUTPUT,
  apprise_service_urls: OUTPUT,
  ntfy_enabled: OUTPUT,
  hide_globally: 'give the feed a timeline of its own, or a lower level',
  disable_http2: 'there is no such setting for a feed',
  ignore_http_cache: 'there is no such setting for a feed',
};

export interface EntryRules {
  block_filter_entry_rules?: string;
  keep_filter_entry_rules?: string;
}

export interface MinifluxFeed extends EntryRules, Partial<Record<keyof typeof WITHOUT_EQUAL, unknown>> {
  id: number;
  feed_url: string;
  title?: string;
  category?: { title?: string; hide_globally?: boolean };
  disabled?: boolean;
  crawler?: boolean;
  scraper_rules?: string;
  rewrite_rules?: string;
  urlrewrite_rules?: string;
  blocklist_rules?: string;
  keeplist_rules?: string;
  user_agent?: string;
  cookie?: string;
  username?: string;
  password?: string;
  allow_self_signed_certificates?: boolean;
  ignore_entry_updates?: boolean;
}

/** The rules of the account, which hold for every feed. */
export interface Account {
  blocks: ImportedRule[];
  /** The filter that applies `blocks` from their chain, if there are any. */
  chain: ImportedRule[];
  keepLines: string[];
  keeps: ImportedRule[];
}

type CheckSelector = (selector: string) => string;

export function feedOfMiniflux(feed: MinifluxFeed, account: Account, leave: Leave, check: CheckSelector): OldFeed {
  const url = feedAddress(feed.feed_url);
  if (!url) leave('the feed', 'it has no http or https address');
  const settings = { ...feed, hide_globally: feed.hide_globally || feed.category?.hide_globally };
  for (const [name, reason] of Object.entries(WITHOUT_EQUAL)) {
    if (settings[name as keyof typeof WITHOUT_EQUAL]) leave(name, reason);
  }

  const folders = feed.category?.title ? [feed.category.title] : [];
  const filters = filtersOf(feed, folders, account, leave, check);
  const isShared = (rule: ImportedRule): boolean => account.chain.includes(rule) || account.keeps.includes(rule);
  const keys = {
    ...(feed.allow_self_signed_certificates && { tls: { verify: false } }),
    ...(feed.ignore_entry_updates && { on_change: 'ignore' }),
  };
  const isPlain =
    Object.keys(keys).length === 0 &&
    filters.every(isShared) &&
    filters.length === account.chain.length + account.keeps.length;
  const { username = '', password = '' } = feed;
  return {
    url: url ?? feed.feed_url,
    title: feed.title ?? '',
    folders,
    type: url ? 'rss' : undefined,
    own: isPlain ? {} : { ...keys, filters },
    isDisabled: feed.disabled,
    userAgent: feed.user_agent,
    secretHeaders: feed.cookie ? { cookie: feed.cookie } : {},
    login: username || password ? { username, password } : undefined,
    rewrites: {
      title: /replace_title|remove_clickbait/.test(feed.rewrite_rules ?? ''),
      content: Boolean(feed.crawler || feed.rewrite_rules),
    },
  };
}

/** In Miniflux's order: block, keep, rewrite the link, fetch the article, rewrite that, and block once more. */
function filtersOf(
  feed: MinifluxFeed,
  folders: string[],
  account: Account,
  leave: Leave,
  check: CheckSelector,
): ImportedRule[] {
  const blocks = blockFilters(feed.block_filter_entry_rules, folders, leave);
  const keepLines = linesOf(feed.keep_filter_entry_rules);
  // Keep rules of either kind make Miniflux ignore the keeplist.
  const keeps =
    keepLines.length > 0
      ? keepFilters([...account.keepLines, ...keepLines], folders, leave)
      : account.keepLines.length > 0
        ? account.keeps
        : listFilters('keep', feed.keeplist_rules, folders, leave);

  const rewrites = readRewrites(feed.rewrite_rules, leave);
  const usable = (selectors: string[]): string | undefined =>
    selectors.filter((one) => one && attempt(`the selector ${one}`, leave, () => check(one))).join(', ') || undefined;
  const fullText: ImportedRule[] = [];
  if (feed.crawler) {
    const [selector, remove] = [usable([feed.scraper_rules?.trim() ?? '']), usable(rewrites.removals)];
    fullText.push({ name: 'full text', type: 'full-text', selector, remove });
  } else {
    if (feed.scraper_rules) leave(`the scraper rule ${feed.scraper_rules}`, 'the feed does not fetch original content');
    for (const selector of rewrites.removals)
      leave(
        `the rewrite rule remove("${selector}")`,
        'elements are removed only from articles that "full-text" fetches',
      );
  }
  const again = feed.crawler ? [...account.blocks, ...blocks, ...keeps].filter(readsContent) : [];

  return [
    ...account.chain,
    ...blocks,
    ...listFilters('drop', feed.blocklist_rules, folders, leave),
    ...keeps,
    ...linkFilters(feed.urlrewrite_rules, leave),
    ...fullText,
    ...rewrites.filters,
    ...again.map((rule) => ({ ...rule, name: `${rule.name}, in the article` })),
  ];
}
