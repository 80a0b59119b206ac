import { readFile } from 'node:fs/promises';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Context, defineInput, type Feed, parseFeed } from 'busybird';

const ACCEPT = 'application/atom+xml, application/rss+xml, application/feed+json, application/xml;q=0.9, */*;q=0.8';

export default defineInput({
  name: 'rss',
  description: 'Polls RSS, Atom and JSON feeds.',
  example: `type: rss
url: https://example.org/feed.xml
every: 30m
to: home`,
  options: {
    type: 'object',
    properties: {
      url: { type: 'string', format: 'location', description: 'The address of a feed, or the path of a file.' },
    },
    required: ['url'],
  },
  create: ({ url }) => ({ url, poll: (context) => (url.startsWith('file:') ? readFeed : fetchFeed)(url, context) }),
});

async function fetchFeed(url: string, { http, clock }: Context): Promise<Feed | undefined> {
  const response = await http.getIfChanged(url, { headers: { accept: ACCEPT } });
  if (!response) return undefined;
  // Ids follow the address in the config, so that a redirect makes no entry new.
  return parseFeed(response.body, {
    url: response.url,
    scope: url,
    contentType: response.headers['content-type'],
    now: clock.now(),
  });
}

async function readFeed(url: string, { folder, clock }: Context): Promise<Feed> {
  const path = fileURLToPath(url);
  return parseFeed(await readFile(path), { url, scope: relative(folder, path), now: clock.now() });
}
