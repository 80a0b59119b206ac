import { addInput } from '../../config/edit.ts';
import { changeFeed, type FeedChanges, type FeedPlace } from '../../config/feed-edit.ts';
import type { Config } from '../../config/load.ts';
import { hasTimeline } from '../../config/subscriptions.ts';
import { BadInputError, describe } from '../../status/errors.ts';
import { digest } from '../../system/digest.ts';
import { collapseSpace } from '../../text/space.ts';
import { unknown } from '../../text/unknown.ts';
import type { Components } from '../components/components.ts';
import type { Feeds } from '../feeds/feeds.ts';
import { addressOf, loginOf } from '../inputs/configured.ts';
import type { DiscoveredFeed } from './discovery.ts';

const LONGEST_NAME = 500;

/** Throws, with a "did you mean", unless the config has that timeline. */
export function checkTimeline(config: Config, name: string): void {
  if (hasTimeline(config, name)) return;
  const known = config.timelines.map((timeline) => timeline.name);
  throw new BadInputError(unknown('timeline', name, known));
}

/** Writes the input for a feed, and its timeline if that is new. Resolves with the input's name. */
export function addFeedInput(
  config: Config,
  { url, feed }: DiscoveredFeed,
  to: string,
  wanted: FeedChanges,
): Promise<string> {
  const { title, folders } = tidy(wanted);
  const input = { type: 'rss', url, ...(title && { title }), ...(folders?.length && { tags: folders }), to };
  return addInput(config, title || feed.title || new URL(url).hostname, input);
}

/** Changes a feed in the config's file, or without `changes` removes it. */
export async function changeInConfig(
  feeds: Feeds,
  components: Components,
  id: string,
  changes?: FeedChanges,
): Promise<void> {
  if (changes?.timeline !== undefined) checkTimeline(components.config, changes.timeline);
  return changeFeed(components.config, placeOf(feeds, components, id), changes && tidy(changes));
}

function placeOf(feeds: Feeds, { config, inputs }: Components, id: string): FeedPlace {
  for (const input of config.inputs) {
    const all = inputs.get(input.name)?.feeds ?? [];
    const own = all.find((configured) => feeds.find(configured)?.id === id);
    if (!own) continue;
    const isIts = (url: string): boolean => digest(addressOf({ url })) === own.address && loginOf(url) === own.login;
    return { input, isIts, isOnly: all.length === 1, title: own.title, folders: own.folders };
  }
  throw new BadInputError(`the config has no feed with the id ${describe(id)}`);
}

function tidy({ title, folders, timeline }: FeedChanges): FeedChanges {
  const line = (text: unknown): string => {
    if (typeof text === 'string' && text.length <= LONGEST_NAME)
      return collapseSpace(text.toWellFormed().replace(/\p{Cc}/gu, ' '));
    throw new BadInputError(`a title or a folder must be a text of up to ${LONGEST_NAME} characters`);
  };
  return {
    title: title === undefined ? undefined : line(title),
    folders: folders && [...new Set(folders.map(line).filter(Boolean))],
    timeline,
  };
}
