import { resolveLink } from '../text/links.ts';
import { attributesOf, nextTag, resumeAfter } from '../text/tags.ts';

const FEED_TYPE = /^\s*application\/(?:rss\+xml|atom\+xml|rdf\+xml|feed\+json)|^\s*(?:application|text)\/xml/i;
const FEED_LIKE_LINK = /(?:\/(?:feed|rss|atom)\/?|(?:feed|rss|atom|index)\.(?:xml|json|rdf)|\.(?:rss|atom))$/i;
const USUAL_PATHS = ['feed', 'feed.xml', 'rss.xml', 'atom.xml', 'index.xml', 'rss', 'feed.json'];
/** Suffixes that turn a page's URL into its feed's URL on sites such as Reddit, Mastodon, Discourse and GitHub. */
const ENDINGS = ['/.rss', '.rss', '.atom', '/.atom', '.xml'];

/** Lists the possible feed URLs of a page: the feeds that it declares, with comment feeds last, and some guesses. */
export function feedCandidates(html: string, pageUrl: string): { declared: string[]; guesses: string[] } {
  let base = pageUrl;
  const main: string[] = [];
  const comments: string[] = [];
  const linked: string[] = [];
  for (let tag = nextTag(html, 0); tag; tag = nextTag(html, resumeAfter(html, tag))) {
    if (!['a', 'base', 'link'].includes(tag.name)) continue;
    const { href, rel = '', type = '', title = '' } = Object.fromEntries(attributesOf(html.slice(tag.start, tag.end)));
    const url = resolveLink(href, base);
    if (!url) continue;
    if (tag.name === 'base') base = url;
    else if (/\b(?:alternate|feed)\b/i.test(rel) && FEED_TYPE.test(type)) {
      (/comments/i.test(`${title} ${href}`) ? comments : main).push(url);
    } else if (FEED_LIKE_LINK.test(url) && new URL(url).origin === new URL(pageUrl).origin) linked.push(url);
  }
  const folder = pageUrl.replace(/[?#].*/, '').replace(/\/[^/.]+$/, '$&/');
  const usual = [folder, new URL('/', pageUrl)].flatMap((start) =>
    USUAL_PATHS.map((path) => new URL(path, start).href),
  );
  // A link or a common path may lead to the feed of the whole site, so guesses based on the page's own URL come first.
  const guesses = [...feedsBeside(pageUrl), ...linked.slice(0, 5), ...usual];
  return { declared: [...new Set([...main, ...comments])], guesses: [...new Set(guesses)] };
}

/** Returns the page's URL with each feed suffix appended to its path. The query is kept, because it may be a search. */
export function feedsBeside(pageUrl: string): string[] {
  const url = new URL(pageUrl);
  const stem = url.pathname.replace(/(?:\/|\.html?)$/, '');
  url.hash = '';
  return [...new Set(ENDINGS.map((ending) => Object.assign(url, { pathname: stem + ending }).href))];
}
