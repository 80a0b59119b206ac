import { defineFilter, type HttpResponse, mapStatus, messageOf, refreshOf, variablesOf } from 'busybird';
import { explainRefusal } from '../../fetching/browser-check.ts';
import { checkFetchWith, FETCH_WITH_OPTION } from '../../fetching/fetch-with.ts';
import { type FeedExcerpt, objectionTo } from './judge.ts';
import { withLaterPages } from './later-pages.ts';
import type { ArticlePage } from './page.ts';
import { withEntryPictures } from './pictures.ts';
import { checkSelection, type Selection } from './selection.ts';

/** The most meta refreshes to follow. The HTTP client has the same limit for HTTP redirects. */
const MAX_REFRESHES = 10;

type ArticleOutcome = { article: string } | { objection: string };
type PageVerdict = { page: ArticlePage } | { objection: string };

export default defineFilter({
  name: 'full-text',
  description: 'Fetches the article that a status links to, and makes it the content.',
  details: `It follows redirects, a meta refresh included, joins up to 20 pages of an article, and gives lazily loaded images their real addresses. The status goes on
unchanged, and \`busybird why\` gives the reason, if the fetch fails, if the article is shorter than the content that the
status has, or if the page stands in for the article: a consent wall, a paywall or login, a browser check or an error
page. That is judged by what the text shares with the entry's title and summary, by its length and by the page's forms,
with common phrases as support. A link comes from a stranger, so one that leads to a loopback, private or link-local
address is not fetched, even by redirect. An edit that leaves the link as it was gets the article that was fetched before.

The \`headers\` and \`auth\` of the status's feed go to that feed's origin, and nowhere else.`,
  example: `type: full-text
when: size(content) < 500`,
  options: {
    type: 'object',
    properties: {
      selector: {
        type: 'string',
        minLength: 1,
        description: 'CSS for the article. All that it matches is taken, and is not judged.',
      },
      remove: {
        type: 'array',
        items: { type: 'string', minLength: 1 },
        description: 'CSS for what to take out of it: one selector, or a list.',
      },
      fetch_with: FETCH_WITH_OPTION,
      concurrency: { type: 'integer', minimum: 1, default: 4, description: 'How many articles to fetch at once.' },
      allow_private: { type: 'boolean', default: false, description: 'Fetch from private addresses too.' },
    },
  },
  async create({ concurrency, allow_private, selector, remove, fetch_with }, { httpFor }) {
    checkFetchWith(fetch_with);
    const selection = { selector, remove };
    await checkSelection(selection);
    return mapStatus(
      async (status, batch) => {
        const { link, text, content } = variablesOf(status);
        const edit = batch.editOf(status);
        if (!link) return status;
        if (edit?.earlier && variablesOf(edit.earlier).link === link) {
          return { ...status, content_html: edit.earlier.content_html };
        }
        if (edit && !edit.changed.includes('link')) return status;

        const get = (url: string): Promise<HttpResponse> =>
          httpFor(status)
            .get(url, {
              command: fetch_with,
              headers: { accept: 'text/html, application/xhtml+xml' },
              signal: batch.signal,
              maxSize: 5_000_000,
              reach: allow_private ? 'any' : 'public',
            })
            .catch(explainRefusal);
        const entry = { title: text, summary: content, html: String(status.content_html ?? '') };
        const outcome = await fetchArticle(link, entry, selection, get, batch.signal);
        if ('article' in outcome) return { ...status, content_html: outcome.article };
        batch.noteUnchanged(status, `kept the summary: ${outcome.objection}`);
        return status;
      },
      { concurrency },
    );
  },
});

async function fetchArticle(
  link: string,
  entry: FeedExcerpt,
  selection: Selection,
  get: (url: string) => Promise<HttpResponse>,
  signal?: AbortSignal,
): Promise<ArticleOutcome> {
  const verdict = await fetchFirstPage(link, entry, selection, get, signal);
  if ('objection' in verdict) return verdict;
  const { readPage } = await import('./page.ts');
  const article = await withLaterPages(verdict.page, async (url) => {
    try {
      const response = await get(url);
      return await readPage(htmlOf(response), response.url, signal, selection);
    } catch {
      signal?.throwIfAborted();
      return undefined;
    }
  });
  return { article: selection.selector ? article : withEntryPictures(article, entry) };
}

async function fetchFirstPage(
  link: string,
  entry: FeedExcerpt,
  selection: Selection,
  get: (url: string) => Promise<HttpResponse>,
  signal?: AbortSignal,
): Promise<PageVerdict> {
  const { readPage } = await import('./page.ts');
  let response = await get(link);
  for (let refreshes = 0; ; refreshes += 1) {
    const html = htmlOf(response);
    const refresh = refreshOf(html, response.url);
    if (!refresh) return verdictOn(await readPage(html, response.url, signal, selection), entry, selection);
    if (!refresh.isPrompt) {
      const page = await readPage(html, response.url, signal, selection);
      if (page && 'page' in verdictOn(page, entry, selection)) return { page };
    }
    if (refreshes === MAX_REFRESHES) throw new Error(`gave up after ${MAX_REFRESHES} redirects`);
    response = await get(refresh.url).catch((error: unknown) => {
      throw new Error(`the page redirects to one that could not be fetched: ${messageOf(error)}`, { cause: error });
    });
  }
}

function verdictOn(page: ArticlePage | undefined, entry: FeedExcerpt, { selector }: Selection): PageVerdict {
  if (selector) return page ? { page } : { objection: `"${selector}" matches nothing on the page` };
  if (!page) throw new Error('the page has no article');
  const objection = objectionTo(page, entry);
  return objection ? { objection } : { page };
}

function htmlOf(response: HttpResponse): string {
  const type = response.headers['content-type'] ?? 'text/html';
  if (!/html/i.test(type)) throw new Error(`the link leads to ${type}, not to a page`);
  return response.text();
}
