import { type Arrival, BadInputError, type Main, selectArrivals, walkArrivals } from 'busybird';
import type { Catalog, Item, ReaderSubscription } from './catalog.ts';
import { arrivalIn, stateIn } from './names.ts';
import { numberIn } from './request.ts';

/** The most item ids in one request or response. RSS Guard sends 9,999 at once. */
export const MOST_IDS = 10_000;
const DEFAULT_COUNT = 20;
/**
 * Arrival times rise with arrival numbers unless the clock was set back. It is assumed not to go back by more than
 * this.
 */
const CLOCK_SLACK = 86_400_000;
/** More feed ids than this might not fit in a query. */
const MOST_FEED_TERMS = 20;

const EVERYTHING = 'is:read OR is:unread';
const NOTHING = 'is:read is:unread';
/** For each state, the query for the items that have the state, and the query for the items that lack it. */
const STATES = new Map([
  ['reading-list', { has: '', lacks: NOTHING }],
  ['read', { has: 'is:read', lacks: 'is:unread' }],
  ['kept-unread', { has: 'is:unread', lacks: 'is:read' }],
  ['unread', { has: 'is:unread', lacks: 'is:read' }],
  ['starred', { has: 'is:starred', lacks: '-is:starred' }],
]);

export interface ItemPage<Shown> {
  items: Shown[];
  /** Must be absent on the last page, or NetNewsWire would keep asking for ever. */
  continuation?: string;
}

interface Range {
  terms: string[];
  timelines: string[];
  /** The arrival number from which to continue. */
  position: number | undefined;
  /** Statuses that arrived before this time need not be read. */
  since: number;
}

/**
 * Yields the items that the API's parameters select: `s` is the stream, `it` and `xt` are streams to require and
 * exclude, `ot` and `nt` are the earliest and latest time, `c` is the continuation, and `r` is the order.
 */
export async function* select(catalog: Catalog, parameters: URLSearchParams): AsyncGenerator<Item> {
  const required = [parameters.get('s') ?? '', ...parameters.getAll('it')].filter(Boolean);
  const excluded = parameters.getAll('xt').filter(Boolean);
  const chosen = subscriptionsIn(catalog, required, excluded);
  // These are arrival times, so that an app which asks for everything since its last sync also gets backdated entries.
  const from = (numberIn(parameters, 'ot') ?? 0) * 1000;
  const until = ((numberIn(parameters, 'nt') || Infinity) + 1) * 1000;
  const position = numberIn(parameters, 'c') || undefined;
  const terms = [...new Set([...stateTerms(required, excluded), feedTerm([...chosen])])].filter(Boolean);
  if (chosen.size === 0 || terms.includes(NOTHING)) return;

  const hasFeeds = [...chosen].some(({ feed }) => feed);
  const timelines = hasFeeds ? [...catalog.timelines.keys()] : Array.from(chosen, ({ timeline }) => timeline);
  const read = parameters.get('r') === 'o' ? oldestFirst : newestFirst;
  for await (const arrival of read(catalog.main, { terms, timelines, position, since: from - CLOCK_SLACK })) {
    const item = catalog.itemOf(arrival);
    if (!item || !chosen.has(item.subscription) || item.arrivedAt < from || item.arrivedAt >= until) continue;
    if (!(await catalog.isSpareCopy(item))) yield item;
  }
}

/**
 * Returns the first `n` selected items, but no more than `most`. A truncated list always has a continuation, or
 * NetNewsWire would mark the remaining items as read.
 */
export async function selectPage<Shown>(
  catalog: Catalog,
  parameters: URLSearchParams,
  most: number,
  show: (item: Item) => Shown,
): Promise<ItemPage<Shown>> {
  const count = Math.min(numberIn(parameters, 'n') || DEFAULT_COUNT, most);
  const items: Shown[] = [];
  let last = 0;
  for await (const item of select(catalog, parameters)) {
    if (items.length === count) return { items, continuation: `${last}` };
    items.push(show(item));
    last = item.number;
  }
  return { items };
}

/** Yields the items that the `i` parameters name, except deleted ones. An invalid id throws before any item is read. */
export function selectNamed(catalog: Catalog, parameters: URLSearchParams): AsyncGenerator<Item> {
  const numbers = new Set(parameters.getAll('i').map(arrivalIn));
  if (numbers.size > MOST_IDS) throw new BadInputError(`the call names more items than the limit of ${MOST_IDS}`);
  return itemsNumbered(catalog, numbers);
}

async function* itemsNumbered(catalog: Catalog, numbers: Iterable<number>): AsyncGenerator<Item> {
  for (const number of numbers) {
    yield* (await numbered(catalog.main, number)).flatMap((arrival) => catalog.itemOf(arrival) ?? []);
  }
}

function subscriptionsIn(catalog: Catalog, required: string[], excluded: string[]): Set<ReaderSubscription> {
  const setsOf = (streams: string[]): Set<ReaderSubscription>[] =>
    streams
      .map((stream) => catalog.inStream(stream))
      .flatMap((subscriptions) => (subscriptions ? [new Set(subscriptions)] : []));
  const [within, without] = [setsOf(required), setsOf(excluded)];
  return new Set(
    catalog.all.filter((one) => within.every((set) => set.has(one)) && !without.some((set) => set.has(one))),
  );
}

/** Converts required and excluded states to query terms. An unknown state matches no item. */
function stateTerms(required: string[], excluded: string[]): string[] {
  const statesIn = (streams: string[]): string[] => streams.flatMap((stream) => stateIn(stream) ?? []);
  return [
    ...statesIn(required).map((state) => STATES.get(state)?.has ?? NOTHING),
    ...statesIn(excluded).map((state) => STATES.get(state)?.lacks ?? ''),
  ];
}

/**
 * Returns a query term that lets the index narrow the search to these subscriptions, or '' if there is no such term.
 * The term may match other statuses too.
 */
function feedTerm(chosen: ReaderSubscription[]): string {
  const feeds = chosen.flatMap(({ feed }) => feed ?? []);
  if (feeds.length < chosen.length) return '';
  if (feeds.length <= MOST_FEED_TERMS) return feeds.map(({ id }) => `feed:${id}`).join(' OR ');
  const shared = feeds[0]?.folders.find(
    (name) => isQuotable(name) && feeds.every(({ folders }) => folders.includes(name)),
  );
  return shared ? `folder:"${shared.replace(/["”]/g, '$&$&')}"` : '';
}

function isQuotable(name: string): boolean {
  return name !== '' && name.length <= 400 && name === name.trim();
}

async function* newestFirst(main: Main, { terms, timelines, position, since }: Range): AsyncGenerator<Arrival> {
  const query = main.parseQuery(terms.join(' ') || EVERYTHING);
  for await (const arrival of selectArrivals(main.storage, { query, timelines, before: position })) {
    if (arrival.arrivedAt < since) return;
    yield arrival;
  }
}

/**
 * The search index can only be read newest first, so its matches are collected and reversed. If the terms do not need
 * the index, the arrival log is read directly, in order.
 */
async function* oldestFirst(main: Main, range: Range): AsyncGenerator<Arrival> {
  const { terms, timelines, position: after = 0 } = range;
  if (terms.every((term) => term === 'is:unread')) {
    return yield* walkArrivals(main.storage, { timelines, after, ackState: terms.length > 0 ? 'unacked' : 'any' });
  }
  const numbers: number[] = [];
  for await (const { number } of newestFirst(main, { ...range, position: undefined })) {
    if (number <= after) break;
    numbers.push(number);
  }
  for (const number of numbers.reverse()) yield* await numbered(main, number);
}

function numbered({ storage }: Main, number: number): Promise<Arrival[]> {
  return storage.getArrivals({ after: number - 1, before: number + 1, count: 1 });
}
