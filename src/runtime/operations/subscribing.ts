/** The operations that edit the config's feeds. Each answers once the edit is applied. */
import { addEntries, freeName, literally } from '../../config/edit.ts';
import type { Config } from '../../config/load.ts';
import { bareAddress, defaultTimeline, hasTimeline, inputFinder, subscriptionsOf } from '../../config/subscriptions.ts';
import { readOutlines } from '../../feed/opml.ts';
import { writeOpml } from '../../feed/write-opml.ts';
import type { FeedOverview, FeedSummary } from '../../plugin/router.ts';
import { BadInputError, describe } from '../../status/errors.ts';
import { withoutTokens } from '../../system/secrets.ts';
import { planConfig } from '../moving-in/config-plan.ts';
import { pageOfOutline } from '../moving-in/freshrss-feeds.ts';
import { type LeftBehind, leaveFor } from '../moving-in/old-reader.ts';
import { addFeedInput, checkTimeline } from '../subscriptions/editing.ts';
import { defineOperation, type Workbench } from './operation.ts';
import { BOOLEAN, FEED, INTEGER, listOf, NO_INPUT, objectOf, TEXT, TEXT_OR_NULL } from './schemas.ts';

const OPML = 'text/x-opml';
const FEED_ID = { type: 'string', description: 'The id of a feed, as `feeds` lists it.' } as const;
const TITLE = { type: 'string', description: 'In place of the feed’s own. An empty one gives that back.' } as const;
const FOLDERS = { ...listOf(TEXT), description: 'They are the tags of its entries too.' } as const;
const DESTINATION = {
  timeline: { type: 'string', description: 'Where entries go. Default: `home`, or else the first.' },
  create_timeline: { type: 'boolean', description: 'Adds `timeline` to the config if it is not there.' },
} as const;

export const add_feed = defineOperation({
  summary: 'Find a site’s feed, add it to the config and poll it',
  routes: [{ method: 'POST', path: '/feeds.json' }],
  writes: 'feeds',
  isTool: true,
  input: {
    type: 'object',
    properties: {
      url: { type: 'string', description: 'The http or https address of a feed, or of its site.' },
      title: TITLE,
      folders: FOLDERS,
      ...DESTINATION,
      skip_known: { type: 'boolean', description: 'Leaves a feed that the config has as it is, without an error.' },
    },
    required: ['url'],
  },
  answer: objectOf(
    {
      feed: FEED,
      url: TEXT,
      input: TEXT,
      entries: INTEGER,
      others: { ...listOf(TEXT), description: 'The other feeds that the page declares.' },
    },
    { added_to: { ...objectOf({ timeline: TEXT, is_new: BOOLEAN }), description: 'Absent if the feed was known.' } },
  ),
  async run({ url: address, title, folders, skip_known, ...wanted }, workbench) {
    const { router } = workbench;
    const found = await router.findFeed(address);
    const { input, added_to } = await router.configFile.edit(async (config) => {
      const inputOf = inputFinder(config);
      const known = inputOf(found.url) ?? inputOf(found.target);
      if (known && skip_known) return { input: known, added_to: undefined };
      if (known) throw new BadInputError(`that feed is already in the config, as input "${known}"`);
      const added_to = destinationIn(config, wanted);
      return { input: await addFeedInput(config, found, added_to.timeline, { title, folders }), added_to };
    });
    // Poll first: only the entries show whether this is a feed that the store already knows, which decides its id.
    if (added_to && !router.configFile.unopened) await router.poll(input);
    const shown = (url: string): string => shownAddress(url, workbench);
    const addresses = [found.url, found.target].map((url) => bareAddress(shown(url)));
    const own = (await router.getFeeds()).filter((feed) => feed.input === input);
    const feed = own.length === 1 ? own[0] : own.find(({ url }) => url && addresses.includes(bareAddress(url)));
    const { url, others } = found;
    return { feed, url: shown(url), input, added_to, entries: found.feed.statuses.length, others: others.map(shown) };
  },
});

export const edit_feed = defineOperation({
  summary: 'Change a feed’s title, folders or timeline',
  description: 'What is left out stays as it is. Stored statuses stay in their timeline.',
  routes: [{ method: 'PATCH', path: '/feeds/{id}.json' }],
  writes: 'feeds',
  isTool: true,
  input: {
    type: 'object',
    properties: {
      id: FEED_ID,
      title: TITLE,
      folders: FOLDERS,
      timeline: { type: 'string', description: 'Where its entries go from now on.' },
    },
    required: ['id'],
  },
  answer: objectOf({ feed: FEED }),
  async run({ id, ...changes }, { router }) {
    await router.editFeed(withId(id, router.listFeeds()).id, changes);
    return { feed: withId<FeedOverview>(id, await router.getFeeds()) };
  },
});

export const remove_feed = defineOperation({
  summary: 'Take a feed out of the config. Its statuses stay',
  description: 'It takes either `id` or `name`.',
  routes: [
    { method: 'DELETE', path: '/feeds/{id}.json' },
    { method: 'DELETE', path: '/feeds.json' },
  ],
  writes: 'feeds',
  isTool: true,
  input: {
    type: 'object',
    properties: { id: FEED_ID, name: { type: 'string', description: 'Its address, whole title or id.' } },
  },
  answer: objectOf({ removed: objectOf({ id: TEXT, title: TEXT, url: TEXT_OR_NULL, input: TEXT }) }),
  async run({ id: given, name }, { router, config }) {
    if ((given === undefined) === (name === undefined)) throw new BadInputError('give either "id" or "name"');
    const { id, title, url, input } = withId(given ?? router.feed(name as string).id, router.listFeeds());
    await router.removeFeed(id);
    return { removed: { id, title: config.secrets.redact(title), url, input } };
  },
});

export const import_opml = defineOperation({
  summary: 'Add the feeds of an OPML file to the config, as one input',
  routes: [{ method: 'POST', path: '/feeds.opml', body: 'document', type: OPML }],
  writes: 'feeds',
  input: {
    type: 'object',
    properties: {
      document: TEXT,
      name: { type: 'string', default: 'feeds', description: 'What the input is named after.' },
      ...DESTINATION,
    },
    required: ['document'],
  },
  answer: objectOf(
    {
      count: INTEGER,
      known: { ...INTEGER, description: 'How many the config had already.' },
      skipped: { ...listOf(TEXT), description: 'The entries that have no http or https address.' },
    },
    {
      input: TEXT,
      added_to: objectOf({ timeline: TEXT, is_new: BOOLEAN }),
      scraped: { ...listOf(TEXT), description: 'The `scrape` inputs that were made for pages with XPath.' },
      left_behind: { ...listOf(objectOf({ what: TEXT, reason: TEXT })), description: 'What could not be translated.' },
    },
  ),
  async run({ document, name, ...wanted }, { router }) {
    const { outlines, skipped } = readOutlines(document);
    const left_behind: LeftBehind[] = [];
    const feeds = outlines.filter(({ scrapedAs }) => !scrapedAs);
    const pages = outlines
      .filter(({ scrapedAs }) => scrapedAs)
      .map((outline) => pageOfOutline(outline, leaveFor(outline.title || new URL(outline.url).host, left_behind)));
    return router.configFile.edit(async (config) => {
      const inputOf = inputFinder(config);
      const urls = feeds
        .filter(({ url }) => !inputOf(url))
        .map(({ url, title, tags }) =>
          title || tags.length > 0 ? { url, ...(title && { title }), ...(tags.length > 0 && { tags }) } : url,
        );
      const to = wanted.timeline ?? defaultTimeline(config);
      const input = urls.length > 0 ? freeName(name, config) : undefined;
      const plan = planConfig(config, { name, feeds: pages, filters: [], chains: {} }, to, input);
      const count = urls.length + plan.added;
      const added_to = count > 0 ? destinationIn(config, wanted) : undefined;
      if (added_to) {
        const inputs = { ...(input && { [input]: literally({ type: 'rss', to, urls }) }), ...plan.additions.inputs };
        await addEntries(config, { timelines: added_to.is_new ? { [to]: null } : {}, inputs });
      }
      const known = feeds.length - urls.length + plan.known;
      const scraped = Object.keys(plan.additions.inputs ?? {});
      return { count, known, skipped, input, added_to, ...(pages.length > 0 && { scraped, left_behind }) };
    });
  },
});

export const export_opml = defineOperation({
  summary: 'Write the config’s feeds as OPML, with their tags as folders',
  description: 'Local files and the secrets in addresses are left out.',
  routes: [
    { method: 'GET', path: '/opml.json' },
    { method: 'GET', path: '/feeds.opml', type: OPML },
  ],
  writes: false,
  input: NO_INPUT,
  answer: objectOf({
    document: TEXT,
    count: INTEGER,
    left_out: listOf(objectOf({ url: TEXT, what: { type: 'string', enum: ['file', 'secret'] } })),
  }),
  async run(_, workbench) {
    const { config } = workbench;
    const { redact } = config.secrets;
    const left_out: { url: string; what: 'file' | 'secret' }[] = [];
    const feeds = subscriptionsOf(config).flatMap((feed) => {
      const url = shownAddress(feed.url, workbench);
      const isFile = url.startsWith('file:');
      if (isFile || url !== feed.url) left_out.push({ url, what: isFile ? 'file' : 'secret' });
      return isFile ? [] : { url, title: redact(feed.title ?? ''), tags: feed.tags.map(redact) };
    });
    return { document: await writeOpml(feeds), count: feeds.length, left_out };
  },
});

function destinationIn(
  config: Config,
  { timeline, create_timeline }: { timeline?: string; create_timeline?: boolean },
): { timeline: string; is_new: boolean } {
  if (timeline !== undefined && !create_timeline) checkTimeline(config, timeline);
  const to = timeline ?? defaultTimeline(config);
  return { timeline: to, is_new: !hasTimeline(config, to) };
}

/**
 * Redacts secrets from an address. Anything that looks like a token is hidden too, except from a command that has read
 * the config file itself.
 */
function shownAddress(url: string, { config, router }: Workbench): string {
  const redacted = config.secrets.redact(url);
  return router.configFile.unopened ? redacted : withoutTokens(redacted);
}

function withId<Feed extends FeedSummary>(id: string, feeds: Feed[]): Feed {
  const found = feeds.find((feed) => feed.id === id);
  if (found) return found;
  throw Object.assign(new BadInputError(`the config has no feed with the id ${describe(id)}`), { statusCode: 404 });
}
