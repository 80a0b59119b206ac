import { type Arrival, BadInputError, isAcked, type Main, walkArrivals } from 'busybird';
import { arrivalIn, FOLDER, feedId, stateId, stateIn } from './names.ts';
import { numberIn } from './request.ts';

const DEFAULT_COUNT = 20;
/** Arrival times follow arrival numbers, unless the clock was set back. It is trusted to within this. */
const CLOCK_SLACK = 86_400_000;

type Test = (arrival: Arrival) => boolean;

const STATES = new Map<string | undefined, Test>([
  ['reading-list', () => true],
  ['read', ({ status }) => isAcked(status)],
  ['kept-unread', ({ status }) => !isAcked(status)],
  ['unread', ({ status }) => !isAcked(status)],
  ['starred', isStarred],
]);

export interface Page<Item> {
  items: Item[];
  /** Left out on the last page, or NetNewsWire would ask for ever. */
  continuation?: string;
}

export function isStarred({ status }: Arrival): boolean {
  return Boolean(status.busybird?.starred);
}

/** The items of the stream `s`, narrowed by `it`, `xt`, `ot` and `nt`, from `c` on, in the order that `r` says. */
export async function* select(main: Main, parameters: URLSearchParams): AsyncGenerator<Arrival> {
  const required = [parameters.get('s') || stateId('reading-list'), ...parameters.getAll('it')].filter(Boolean);
  const excluded = parameters.getAll('xt').filter(Boolean);
  const timelines = main
    .getAllTimelines()
    .map(({ name }) => name)
    .filter((name) => required.every((id) => holds(id, name) ?? true) && !excluded.some((id) => holds(id, name)));
  const [wanted = [], unwanted = []] = [required, excluded].map((ids) => ids.flatMap((id) => stateIn(id) ?? []));
  // Times are those of arrival: an app that asks for what came since its last sync must get backdated entries too.
  const from = (numberIn(parameters, 'ot') ?? 0) * 1000;
  const until = ((numberIn(parameters, 'nt') || Infinity) + 1) * 1000;
  const matches: Test = (arrival) =>
    arrival.arrivedAt >= from &&
    arrival.arrivedAt < until &&
    wanted.every((state) => STATES.get(state)?.(arrival)) &&
    !unwanted.some((state) => STATES.get(state)?.(arrival));

  const newestFirst = parameters.get('r') !== 'o';
  const ackState = unwanted.includes('read') ? 'unacked' : wanted.includes('read') ? 'acked' : 'any';
  const position = { [newestFirst ? 'before' : 'after']: numberIn(parameters, 'c') || undefined };
  for await (const arrival of walkArrivals(main.storage, { timelines, ackState, newestFirst, ...position })) {
    if (newestFirst && arrival.arrivedAt < from - CLOCK_SLACK) return;
    if (matches(arrival)) yield arrival;
  }
}

/** The first `n` of them, or `most`. A list is never cut without a continuation: NetNewsWire would mark the rest read. */
export async function selectPage<Item>(
  main: Main,
  parameters: URLSearchParams,
  most: number,
  toItem: (arrival: Arrival) => Item,
): Promise<Page<Item>> {
  const count = Math.min(numberIn(parameters, 'n') || DEFAULT_COUNT, most);
  const items: Item[] = [];
  let last = 0;
  for await (const arrival of select(main, parameters)) {
    if (items.length === count) return { items, continuation: `${last}` };
    items.push(toItem(arrival));
    last = arrival.number;
  }
  return { items };
}

/** The items that the parameters `i` name. One that has been deleted since is left out. */
export async function selectNamed(main: Main, parameters: URLSearchParams, most: number): Promise<Arrival[]> {
  const numbers = [...new Set(parameters.getAll('i').map(arrivalIn))];
  if (numbers.length > most) throw new BadInputError(`the call names more items than the limit of ${most}`);
  const found = await Promise.all(
    numbers.map((number) => main.storage.getArrivals({ after: number - 1, before: number + 1, count: 1 })),
  );
  return found.flat().filter(({ timeline }) => main.getTimeline(timeline));
}

/** Whether a feed or a folder holds a timeline. A state holds none as a whole, and gives undefined. */
function holds(id: string, timeline: string): boolean | undefined {
  if (stateIn(id) !== undefined) return undefined;
  if (id.startsWith('feed/')) return id === feedId(timeline) || id === `feed/${timeline}`;
  const label = /^user\/[^/]+\/label\/(.+)$/s.exec(id)?.[1];
  if (label === undefined) throw new BadInputError(`${JSON.stringify(id)} is not the id of a stream`);
  return label === FOLDER.label || label === timeline;
}
