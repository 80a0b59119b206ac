import { withField } from '../../expression/fields.ts';
import { textOf } from '../../expression/template.ts';
import { formatDate } from '../../status/date.ts';
import { messageOf } from '../../status/errors.ts';
import type { FeedName } from '../../status/feed.ts';
import { feedIdOf, type Status, withBusybird } from '../../status/status.ts';
import { digest } from '../../system/digest.ts';
import { parseDuration } from '../../text/units.ts';

type Given = string | Record<string, unknown>;

const SHORT_NAMES = { link: 'link', level: 'level', content: 'content', source: 'busybird.source' };
/** Any other `age`, such as 42, is just a field of the status. */
const NUMBER_WITH_UNIT = /^\d.*[a-z]/i;

/** The milliseconds of an item such as `{ wait: 10m }`. An item that has other keys too is a status. */
export function givenWait(written: Given, index: number): number | undefined {
  const isWait = typeof written !== 'string' && Object.keys(written).join() === 'wait';
  return isWait ? readDuration(textOf(written.wait), 'wait', index) : undefined;
}

/**
 * Makes a status of an item of a config test's `given`, so that conditions read each variable as it is written there.
 * A feed that the item names is added to `feeds`.
 */
export function givenStatus(written: Given, index: number, now: number, feeds: Map<string, FeedName>): Status {
  const given: Record<string, unknown> = typeof written === 'string' ? { text: written } : written;
  let status: Status = { ...given, id: String(given.id ?? `given-${index + 1}`) };
  for (const [name, field] of Object.entries(SHORT_NAMES)) {
    if (name in given) status = withField({ ...status, [name]: undefined }, field, given[name]);
  }
  if (typeof given.age === 'string' && NUMBER_WITH_UNIT.test(given.age)) {
    status.created_at ??= formatDate(now - readDuration(given.age, 'age', index));
  }
  return given.feed == null && given.feed_url == null ? status : inFeed(status, feeds);
}

function inFeed(status: Status, feeds: Map<string, FeedName>): Status {
  const title = textOf(status.feed ?? status.user?.screen_name);
  const url = textOf(status.feed_url) || null;
  const feed = feedIdOf(status) ?? digest(JSON.stringify([title, url]));
  feeds.set(feed, { title, url, folders: [] });
  return withBusybird(status, { feed });
}

function readDuration(text: string, key: string, index: number): number {
  try {
    return parseDuration(text);
  } catch (error) {
    throw new Error(`the ${key} of item ${index + 1} of given: ${messageOf(error)}`);
  }
}
