import { readFile } from 'node:fs/promises';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Context, defineInput, type Feed, type Poller, parseFeed, parseOpml } from 'busybird';

const ACCEPT = 'application/atom+xml, application/rss+xml, application/feed+json, application/xml;q=0.9, */*;q=0.8';
const LOCATION = { type: 'string', format: 'location' } as const;
const TAGS = { type: 'array', items: { type: 'string' }, default: [] } as const;

export default defineInput({
  name: 'rss',
  description: 'Polls RSS, Atom and JSON feeds.',
  details:
    'Each feed has its own seen ids, schedule and health, which it keeps if it moves between `url`, `urls` and `opml`.',
  example: `type: rss
url: https://example.org/feed.xml
every: 30m
to: home`,
  options: {
    type: 'object',
    properties: {
      url: { ...LOCATION, description: 'The address of a feed, or the path of a file.' },
      urls: {
        type: 'array',
        description: 'Several of those. An item may also be `{ url, tags }`.',
        items: {
          anyOf: [
            LOCATION,
            {
              type: 'object',
              properties: { url: LOCATION, tags: TAGS },
              required: ['url'],
              additionalProperties: false,
            },
          ],
        },
      },
      opml: { type: 'string', format: 'file', description: 'An OPML file that lists feeds. Its folders become tags.' },
      tags: { ...TAGS, description: 'Tags for every entry.' },
    },
    anyOf: [{ required: ['url'] }, { required: ['urls'] }, { required: ['opml'] }],
  },
  async create({ url, urls = [], opml, tags }, context) {
    const written = [url ?? [], urls].flat().map((feed) => (typeof feed === 'string' ? { url: feed, tags: [] } : feed));
    const tagsByUrl = new Map<string, string[]>();
    // A default inside `anyOf` is not filled in.
    for (const { url: address, tags: own = [] } of [...written, ...(opml ? await listedIn(opml, context) : [])]) {
      tagsByUrl.set(address, [...(tagsByUrl.get(address) ?? tags), ...own]);
    }
    return { sources: Array.from(tagsByUrl, ([address, all]) => sourceFor(address, all)) };
  },
});

async function listedIn(file: string, { log }: Context): Promise<{ url: string; tags: string[] }[]> {
  const { feeds, skipped } = parseOpml(await readFile(file));
  for (const name of skipped) log.warn(`"${name}" in the OPML is left out, as it has no http or https address`);
  return feeds;
}

function sourceFor(url: string, tags: string[]): Poller & { url: string } {
  return {
    url,
    async poll(context) {
      const feed = await (url.startsWith('file:') ? readFeed : fetchFeed)(url, context);
      if (tags.length > 0)
        for (const status of feed?.statuses ?? []) status.tags = [...new Set([...(status.tags ?? []), ...tags])];
      return feed;
    },
  };
}

async function fetchFeed(url: string, { http, clock }: Context): Promise<Feed | undefined> {
  const response = await http.getIfChanged(url, { headers: { accept: ACCEPT } });
  if (!response) return undefined;
  const contentType = response.headers['content-type'];
  // Ids follow the address in the config, so that a redirect makes no entry new.
  return parseFeed(response.body, { url: response.url, scope: url, contentType, now: clock.now() });
}

async function readFeed(url: string, { folder, clock }: Context): Promise<Feed> {
  const path = fileURLToPath(url);
  const bytes = await readFile(path).catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'ENOENT' ? new Error(`there is no file ${path}; an address starts with https://`) : error;
  });
  return parseFeed(bytes, { url, scope: relative(folder, path), now: clock.now() });
}
