import { type Arrival, BadInputError, type Main, selectArrivals, walkArrivals } from 'busybird';
import type { Catalog, Item, ReaderSubscription } from './catalog.ts';
import { arrivalIn, stateIn } from './names.ts';
import { numberIn } from './request.ts';

/** In one call or one answer. RSS Guard names 9,999 at once. */
export const MOST_IDS = 10_000;
const DEFAULT_COUNT = 20;
/** Arrival times follow arrival numbers, unless the clock was set back. It is trusted to within this. */
const CLOCK_SLACK = 86_400_000;
/** More ids than this might not fit in a query. */
const MOST_FEED_TERMS = 20;

const EVERYTHING = 'is:read OR is:unread';
const NOTHING = 'is:read is:unread';
/** The query for the items that have each state, and that for the items that lack it. */
const STATES = new Map([
  ['reading-list', { has: '', lacks: NOTHING }],
  ['read', { has: 'is:read', lacks: 'is:unread' }],
  ['kept-unread', { has: 'is:unread', lacks: 'is:read' }],
  ['unread', { has: 'is:unread', lacks: 'is:read' }],
  ['starred', { has: 'is:starred', lacks: '-is:starred' }],
]);

export interface ItemPage<Shown> {
  items: Shown[];
  /** Left out on the last page, or NetNewsWire would ask for ever. */
  continuation?: string;
}

interface Range {
  terms: string[];
  timelines: string[];
  /** The arrival number to go on from. */
  position: number | undefined;
  /** What arrived before this time need not be read. */
  since: number;
}

/** The items of the stream `s`, narrowed by `it`, `xt`, `ot` and `nt`, from `c` on, in the order that `r` says. */
export async function* select(catalog: Catalog, parameters: URLSearchParams): AsyncGenerator<Item> {
  const required = [parameters.get('s') ?? '', ...parameters.getAll('it')].filter(Boolean);
  const excluded = parameters.getAll('xt').filter(Boolean);
  const chosen = subscriptionsIn(catalog, required, excluded);
  // Times are those of arrival: an app that asks for what came since its last sync must get backdated entries too.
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

/** The first `n` of them, or `most`. A list is never cut without a continuation: NetNewsWire would mark the rest read. */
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

/** The items that the parameters `i` name, less those deleted since. Bad ids are refused before any item is read. */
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
    streams.map((stream) => catalog.inStream(stream)).flatMap((held) => (held ? [new Set(held)] : []));
  const [within, without] = [setsOf(required), setsOf(excluded)];
  return new Set(
    catalog.all.filter((one) => within.every((set) => set.has(one)) && !without.some((set) => set.has(one))),
  );
}

/** No item has a state that is not known here. */
function stateTerms(required: string[], excluded: string[]): string[] {
  const statesIn = (streams: string[]): string[] => streams.flatMap((stream) => stateIn(stream) ?? []);
  return [
    ...statesIn(required).map((state) => STATES.get(state)?.has ?? NOTHING),
    ...statesIn(excluded).map((state) => STATES.get(state)?.lacks ?? ''),
  ];
}

/** A term that leads the index to these subscriptions, if there is one. It may match more. */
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

/** The index is read only backwards. Where there is nothing to look up in it, the log is in the right order already. */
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
