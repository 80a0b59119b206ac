/** Translates the attributes that FreshRSS adds to OPML. */
import type { OpmlOutline } from '../../feed/opml.ts';
import { withoutLogin } from './config-plan.ts';
import { conditionOfSearch } from './freshrss-search.ts';
import { attempt, type ImportedRule, type Leave, linesOf, type OldFeed } from './old-reader.ts';
import { fieldSelector, itemsSelector } from './xpath.ts';

const FIELDS = {
  text: 'Title',
  link: 'Uri',
  content: 'Content',
  author: 'Author',
  created_at: 'Timestamp',
  tags: 'Categories',
  id: 'Uid',
};
const WITHOUT_EQUAL = {
  CURLOPT_PROXY: 'a proxy is set for the whole router, and not for one feed',
  CURLOPT_POST: 'feeds are fetched with GET',
  CURLOPT_COOKIEFILE: 'cookies that a site sets are not kept between polls',
  CURLOPT_MAXREDIRS: 'the limit on redirects is fixed',
  xPathItemThumbnail: 'a "scrape" input has no field for it',
  xPathItemTimeFormat: 'dates are read without a format',
  cssFullContentConditions: 'every article is fetched, unless you give the "full-text" filter a "when"',
};

function settingOf({ attributes }: OpmlOutline, name: string): string | undefined {
  return attributes.get(`frss:${name.toLowerCase()}`)?.trim() || undefined;
}

/** The keys of a `scrape` input for a page that FreshRSS scrapes, or undefined if it has to be left behind. */
function scrapeKeysOf(outline: OpmlOutline, leave: Leave): { items: string; fields?: object } | undefined {
  if (outline.scrapedAs?.toLowerCase() !== 'html+xpath') {
    leave('the feed', `it is read as ${outline.scrapedAs}; write an "http" or a "scrape" input by hand`);
    return undefined;
  }
  const path = settingOf(outline, 'xPathItem') ?? '';
  const items = attempt(`the feed, whose items are ${path || 'not given'}`, leave, () => itemsSelector(path));
  if (items === undefined) return undefined;

  const fields: Record<string, string> = {};
  for (const [field, suffix] of Object.entries(FIELDS)) {
    const written = settingOf(outline, `xPathItem${suffix}`);
    if (written === undefined) continue;
    // Entries are known by these two, so a guess at them would bring every entry again.
    const isVital = field === 'text' || field === 'link';
    const what = isVital ? `the feed, whose ${field} is ${written}` : `the field ${field}, ${written}`;
    const selector = attempt(what, leave, () => fieldSelector(written));
    if (selector !== undefined) fields[field] = selector;
    else if (isVital) return undefined;
  }
  return Object.keys(fields).length > 0 ? { items, fields } : { items };
}

/** A page that FreshRSS scrapes, without its rules and logins. */
export function pageOfOutline(outline: OpmlOutline, leave: Leave): OldFeed {
  const { title = '', tags: folders } = outline;
  const url = withoutLogin(outline.url);
  if (url !== outline.url) leave('the login in its address', 'give it to the input as "auth"');
  const keys = scrapeKeysOf(outline, leave);
  return { url, title, folders, type: keys && 'scrape', own: { ...keys } };
}

export function feedOfOutline(
  outline: OpmlOutline,
  leave: Leave,
  checkSelector: (selector: string) => string,
): OldFeed {
  const { url, title = '', tags: folders, scrapedAs } = outline;
  const setting = (name: string): string | undefined => settingOf(outline, name);
  const scrapeKeys = scrapedAs ? scrapeKeysOf(outline, leave) : undefined;
  for (const [name, reason] of Object.entries(WITHOUT_EQUAL)) if (setting(name)) leave(name, reason);

  const selectorIn = (name: string): string | undefined => {
    const selector = setting(name);
    return selector && attempt(`the selector ${selector}`, leave, () => checkSelector(selector));
  };
  const filters: ImportedRule[] = [];
  const hasFullText = setting('cssFullContent') !== undefined;
  const remove = selectorIn('cssFullContentFilter') ?? selectorIn('cssContentFilter');
  if (hasFullText)
    filters.push({ name: 'full text', type: 'full-text', selector: selectorIn('cssFullContent'), remove });
  else if (remove)
    leave(`the removal of ${remove}`, 'elements are removed only from articles that "full-text" fetches');
  for (const query of linesOf(setting('filtersActionRead'))) {
    const when = attempt(`the rule ${query}`, leave, () => conditionOfSearch(query, folders));
    if (when) filters.push({ name: `read ${query}`, type: 'ack', when });
  }

  const secretHeaders: Record<string, string> = {};
  for (const line of linesOf(setting('CURLOPT_HTTPHEADER'))) {
    const [, name, value] = /^([\w-]+):\s*(.+)$/.exec(line) ?? [];
    if (name && value) secretHeaders[name.toLowerCase()] = value;
    else leave('a header', 'it lacks a name or a value');
  }
  const cookie = setting('CURLOPT_COOKIE');
  if (cookie) secretHeaders.cookie = cookie;

  return {
    url,
    title,
    folders,
    type: scrapedAs ? scrapeKeys && 'scrape' : 'rss',
    own: { ...scrapeKeys, ...(filters.length > 0 && { filters }) },
    userAgent: setting('CURLOPT_USERAGENT'),
    secretHeaders,
    rewrites: { content: hasFullText },
  };
}
