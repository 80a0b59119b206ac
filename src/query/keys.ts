import { parseDate } from '../status/date.ts';
import type { FeedNames } from '../status/feed.ts';
import { feedIdOf, isAcked } from '../status/status.ts';
import { offsetIn } from '../system/zone.ts';
import { fold } from '../text/fold.ts';
import { parseDuration } from '../text/units.ts';
import { unknown } from '../text/unknown.ts';
import { hostOf } from './facets.ts';
import { anyOf, facetTerm, NO_CLUE, not, type QueryTerm } from './term.ts';

/** The current time, time zone, timelines and feeds that the values in a query refer to. */
export interface QueryContext {
  now: number;
  zone: string;
  timelines: readonly string[];
  feeds: FeedNames;
}

const READ: QueryTerm = { test: ({ status }) => isAcked(status), clue: NO_CLUE };
const STATES = new Map([
  ['unread', not(READ)],
  ['read', READ],
  ['starred', facetTerm('starred', ['yes'])],
]);
const COMPARISONS: Record<string, (level: number, bound: number) => boolean> = {
  '=': (level, bound) => level === bound,
  '<': (level, bound) => level < bound,
  '>': (level, bound) => level > bound,
  '<=': (level, bound) => level <= bound,
  '>=': (level, bound) => level >= bound,
};

/** Builds the term for each key from its value. Each function throws if the value is invalid. */
export const KEYS: Record<string, (value: string, context: QueryContext) => QueryTerm> = {
  feed: feedTerm,
  folder(value, { feeds }) {
    const isInIt = (folders: string[]): boolean => folders.some((folder) => fold(folder) === fold(value));
    return facetTerm(
      'feed',
      [...feeds].flatMap(([id, { folders }]) => (isInIt(folders) ? id : [])),
    );
  },
  tag: (value) => facetTerm('tag', [fold(value)]),
  source: (value) => facetTerm('source', [fold(value)]),
  story: (value) => facetTerm('story', [value]),
  in(value, { timelines }) {
    const names = timelines.includes(value) ? [value] : timelines.filter((name) => fold(name) === fold(value));
    return names.length > 0 ? facetTerm('timeline', names) : fail(unknown('timeline', value, timelines));
  },
  author: (value) => facetTerm('author', hasPart(value)),
  site(value) {
    const site =
      hostOf(/^https?:\/\//i.test(value) ? value : `https://${value.replace(/^\*?\./, '')}`) ||
      fail('write a host, such as example.org');
    return facetTerm('site', (host) => host === site || host.endsWith(`.${site}`));
  },
  level(value) {
    const [, sign = '=', bound] =
      /^([<>]=?|=)?([+-]?\d{1,15})$/.exec(fold(value)) ?? fail('write a level such as 2, >=2 or <0');
    return facetTerm('level', (level) => COMPARISONS[sign]?.(Number(level), Number(bound)) ?? false);
  },
  is: (value) => STATES.get(fold(value)) ?? fail('write is:unread, is:read or is:starred'),
  after: (value, context) => createdTerm(timeOf(value, context), Infinity),
  before: (value, context) => createdTerm(-Infinity, timeOf(value, context)),
};

/**
 * Matches a feed by its id or by part of its title. If a status's feed is unknown, as for a posted status, its
 * `user.screen_name` is used as the feed's title.
 */
function feedTerm(value: string, { feeds }: QueryContext): QueryTerm {
  const id = [value, fold(value)].find((spelling) => feeds.has(spelling));
  if (id !== undefined) return facetTerm('feed', [id]);
  const isInTitle = hasPart(value);
  const titled = [...feeds].flatMap(([feedId, { title }]) => (isInTitle(fold(title)) ? feedId : []));
  const { test, clue } = facetTerm('name', isInTitle);
  const unknownFeed: QueryTerm = {
    test: (subject) => !feeds.has(feedIdOf(subject.status) ?? '') && test(subject),
    clue,
  };
  return anyOf([facetTerm('feed', [value, ...titled]), unknownFeed]);
}

function hasPart(value: string): (folded: string) => boolean {
  const part = fold(value);
  return (folded) => folded.includes(part);
}

function createdTerm(from: number, before: number): QueryTerm {
  const isWithin = (time = NaN): boolean => time >= from && time < before;
  return {
    test: ({ status }) => isWithin(parseDate(status.created_at)?.time),
    clue: { kind: 'created', from, before },
  };
}

/** Parses a date or a time ago. A date without a time means the start of that day in the query's time zone. */
function timeOf(written: string, { now, zone }: QueryContext): number {
  const value = fold(written);
  if (/^(?:\d+(?:\.\d+)?(?:ms|[smhdw]))+$/.test(value)) return now - parseDuration(value);
  const { time } =
    (/^\d{4}-\d\d-\d\d/.test(value) && parseDate(value)) ||
    fail('write a date such as 2024-03-04, or a time ago such as 7d');
  if (/:\d\d(?:\.\d+)?(?:z|[+-][\d:]+)$/.test(value)) return time;
  // The offset is looked up twice, because near a daylight saving change it may differ between the local time read as
  // UTC and the actual instant.
  const guess = time - offsetIn(zone, time) * 60_000;
  return time - offsetIn(zone, guess) * 60_000;
}

function fail(message: string): never {
  throw new Error(message);
}
