import { feedCandidates, feedsBeside } from '../../feed/discover.ts';
import { feedAddress } from '../../feed/opml.ts';
import { type Feed, parseFeed } from '../../feed/parse.ts';
import type { HttpClient } from '../../http/client/contract.ts';
import { HttpError, type HttpResponse } from '../../http/client/response.ts';
import { BadInputError, messageOf } from '../../status/errors.ts';
import { refreshOf } from '../../text/refresh.ts';
import type { Contexts } from '../contexts/contexts.ts';

const MAX_REFRESHES = 3;
/** Some sites block programs from their pages, but not from their feeds. */
const REFUSALS = [401, 403, 406];

export interface DiscoveredFeed {
  url: string;
  /** Where `url` redirects to. */
  target: string;
  feed: Feed;
  /** The other feeds that the page declares. */
  others: string[];
}

/** Finds the feed at an address, or that of the site there. */
export function findFeed(contexts: Contexts, address: string): Promise<DiscoveredFeed> {
  const { signal } = new AbortController();
  return find(address, contexts.create({ name: 'add', label: 'add', space: 'add', signal }).http);
}

/** An address without a scheme is tried with https, and with http if nothing answers there. */
async function find(address: string, http: HttpClient): Promise<DiscoveredFeed> {
  const url = feedAddress(address);
  if (!url) throw new BadInputError(`"${address}" is not the http or https address of a site`);
  let page: HttpResponse;
  try {
    page = await http.get(url);
  } catch (error) {
    const isRefused = error instanceof HttpError && REFUSALS.includes(error.status);
    const found = isRefused && (await firstFeed(feedsBeside(url), url, http));
    if (found) return found;
    const failure = new BadInputError(`cannot fetch ${url}: ${messageOf(error)}`);
    if (/^\s*(?:https?|feed):/i.test(address) || error instanceof HttpError || /cert/i.test(failure.message))
      throw failure;
    return find(url.replace('https:', 'http:'), http);
  }
  return feedOfPage(url, page, http, MAX_REFRESHES);
}

/** The page itself if it is a feed, or else the feed that it leads to. */
async function feedOfPage(
  url: string,
  page: HttpResponse,
  http: HttpClient,
  refreshesLeft: number,
): Promise<DiscoveredFeed> {
  try {
    return { url, ...feedIn(page), others: [] };
  } catch (error) {
    const html = page.text();
    const { declared, guesses } = feedCandidates(html, page.url);
    const refresh = refreshesLeft > 0 ? refreshOf(html, page.url) : undefined;
    const guess = (): Promise<DiscoveredFeed | undefined> => firstFeed(guesses, page.url, http);
    const follow = async (): Promise<DiscoveredFeed | undefined> =>
      refresh &&
      http
        .get(refresh.url, { referrer: page.url })
        .then((next) => feedOfPage(refresh.url, next, http, refreshesLeft - 1))
        .catch(() => undefined);

    const own = await firstFeed(declared.slice(0, 10), page.url, http);
    if (own) return { ...own, others: declared.filter((other) => other !== own.url) };
    const found = refresh?.isPrompt ? ((await follow()) ?? (await guess())) : ((await guess()) ?? (await follow()));
    if (found) return found;
    throw new BadInputError(
      `found no feed at ${url} (${messageOf(error)}), in its links or in the usual places; the scrape input can read a page`,
    );
  }
}

async function firstFeed(
  candidates: string[],
  referrer: string,
  http: HttpClient,
): Promise<DiscoveredFeed | undefined> {
  for (const url of candidates) {
    const found = await http
      .get(url, { referrer })
      .then(feedIn)
      .catch(() => undefined);
    if (found) return { url, ...found, others: [] };
  }
  return undefined;
}

function feedIn({ body, url, headers }: HttpResponse): Pick<DiscoveredFeed, 'target' | 'feed'> {
  return { target: url, feed: parseFeed(body, { url, contentType: headers['content-type'] }) };
}
