import { readFile } from 'node:fs/promises';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  type Context,
  defineInput,
  type FeedDocument,
  HEADERS_OPTION,
  HTTP_AUTH_OPTION,
  type Poller,
  parseOpml,
} from 'busybird';
import { explainRefusal, refuseBrowserCheck } from '../fetching/browser-check.ts';
import { checkFetchWith, FETCH_WITH_OPTION } from '../fetching/fetch-with.ts';

const ACCEPT = 'application/atom+xml, application/rss+xml, application/feed+json, application/xml;q=0.9, */*;q=0.8';
const LOCATION = { type: 'string', format: 'location' } as const;
const TITLE = { type: 'string', description: 'In place of the own title of the feed at `url`.' } as const;
const TAGS = { type: 'array', items: { type: 'string' }, default: [] } as const;
const INTERVAL = { type: 'string', format: 'interval', description: 'In place of the input’s.' } as const;

interface RssSubscription extends NonNullable<Poller['overrides']> {
  url: string;
  title?: string;
  tags?: string[];
  expect_every?: number;
}

export default defineInput({
  name: 'rss',
  description: 'Polls RSS, Atom and JSON feeds.',
  details:
    'Each feed has its own id, memory, schedule and health, which it keeps if it moves or its address is edited.',
  example: `type: rss
url: https://example.org/feed.xml
every: 30m
to: home`,
  options: {
    type: 'object',
    properties: {
      url: { ...LOCATION, description: 'The address of a feed, or the path of a file.' },
      title: TITLE,
      urls: {
        type: 'array',
        description:
          'Several of those. An item may also be `{ url, title, tags }`, with its own `headers`, `auth`, `every`, `expect_every` and `enabled`.',
        items: {
          anyOf: [
            LOCATION,
            {
              type: 'object',
              properties: {
                url: LOCATION,
                title: TITLE,
                tags: TAGS,
                headers: HEADERS_OPTION,
                auth: HTTP_AUTH_OPTION,
                every: INTERVAL,
                expect_every: INTERVAL,
                enabled: { type: 'boolean', description: '`false` stops polling it.' },
              },
              required: ['url'],
              additionalProperties: false,
            },
          ],
        },
      },
      opml: {
        type: 'string',
        format: 'file',
        description: 'An OPML file that lists feeds. Its folders become tags, and its titles count as `title`.',
      },
      fetch_with: FETCH_WITH_OPTION,
      tags: { ...TAGS, description: 'Tags for every entry.' },
    },
    anyOf: [{ required: ['url'] }, { required: ['urls'] }, { required: ['opml'] }],
    dependencies: { title: ['url'] },
  },
  async create({ url, title, urls = [], opml, tags, fetch_with }, context) {
    checkFetchWith(fetch_with);
    const listed: RssSubscription[] = [
      ...(url ? [{ url, title }] : []),
      ...urls.map((feed) => (typeof feed === 'string' ? { url: feed } : feed)),
      ...(opml ? await listedIn(opml, context) : []),
    ];
    const feeds = new Map<string, RssSubscription>();
    // The validator does not fill in a default inside `anyOf`, so `tags` needs its default here.
    for (const { url: address, title: own, tags: more = [], ...keys } of listed) {
      const known = feeds.get(address);
      feeds.set(address, {
        ...keys,
        ...known,
        url: address,
        title: known?.title || own,
        tags: [...(known?.tags ?? tags), ...more],
      });
    }
    return { sources: Array.from(feeds.values(), (feed) => pollerFor(feed, fetch_with)) };
  },
});

async function listedIn(file: string, { log }: Context): Promise<RssSubscription[]> {
  const { feeds, skipped } = parseOpml(await readFile(file));
  for (const name of skipped)
    log.warn(`"${name}" in the OPML is left out, as it has no http or https address of a feed`);
  return feeds;
}

function pollerFor(
  { url, title, tags = [], expect_every, enabled, every, headers, auth }: RssSubscription,
  command: string[] | undefined,
): Poller & { url: string } {
  return {
    url,
    title,
    folders: tags,
    expectEvery: expect_every,
    overrides: { enabled, every, headers, auth },
    async poll(context) {
      const feed = await (url.startsWith('file:') ? readFeed(url, context) : fetchFeed(url, command, context));
      return feed && { ...feed, tags };
    },
  };
}

async function fetchFeed(
  url: string,
  command: string[] | undefined,
  { http, baseOf }: Context,
): Promise<FeedDocument | undefined> {
  const response = await http.getIfChanged(url, { headers: { accept: ACCEPT }, command }).catch(explainRefusal);
  if (!response) return undefined;
  refuseBrowserCheck(response);
  const contentType = response.headers['content-type'];
  // Ids are scoped by the URL in the config, so that a redirect does not make old entries look new.
  return { document: response.body, url: baseOf(response.url), scope: url, contentType };
}

async function readFeed(url: string, { folder }: Context): Promise<FeedDocument> {
  const path = fileURLToPath(url);
  const document = await readFile(path).catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'ENOENT' ? new Error(`there is no file ${path}; an address starts with https://`) : error;
  });
  return { document, url, scope: relative(folder, path) };
}
