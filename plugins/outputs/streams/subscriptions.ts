import { type Arrival, BadInputError, followArrivals, levelOf, type Main, stringifyJson } from 'busybird';

export interface StreamEvent {
  name: 'unacked_counts' | 'status';
  /** The arrival number of a status. */
  id?: number;
  /** As JSON. */
  data: string;
}

/** Writes an event. If the client is behind, it returns a promise that resolves once there is room for more. */
export type Send = (event: StreamEvent) => Promise<unknown> | undefined;

export interface StreamSubscription {
  /** The arrival number that a stream of statuses starts after. */
  after?: number;
  /** Sends events until the signal aborts. */
  run(send: Send, signal: AbortSignal): Promise<void>;
}

/** What a client asks for, in a query or in a message. */
type StreamParameters = Record<string, unknown>;

/** However many clients follow, a status is serialised once. */
const serialised = new WeakMap<Arrival, string>();

export function countsSubscription(main: Main, choice: StreamParameters): StreamSubscription {
  const timelines = timelinesIn(choice, main);
  const level = choice.level === 'total' ? 'total' : integerIn(choice, 'level');
  return {
    async run(send, signal) {
      for await (const update of main.followUnackedCounts({ timelines, level, signal })) {
        const data = JSON.stringify({ timeline: update.timeline, unacked_counts: update.counts });
        await send({ name: 'unacked_counts', data });
      }
    },
  };
}

export async function statusSubscription(main: Main, choice: StreamParameters): Promise<StreamSubscription> {
  const timelines = timelinesIn(choice, main);
  const minLevel = integerIn(choice, 'min_level') ?? -Infinity;
  const q = (choice.q ?? '') as string;
  // A bad query is refused at once. A good one is read again for each arrival, from which a time ago counts.
  if (q !== '') main.parseQuery(q);
  // A position past the end is from before a restore, or from another store. Waiting for it would miss statuses.
  const after = Math.min(integerIn(choice, 'after') ?? Infinity, await main.storage.getLastArrival());
  const isWanted = ({ timeline, status }: Arrival): boolean =>
    levelOf(status) >= minLevel &&
    (timelines?.includes(timeline) ?? main.getTimeline(timeline) !== undefined) &&
    (q === '' || main.parseQuery(q).matches(status, timeline));
  return {
    after,
    async run(send, signal) {
      for await (const arrival of followArrivals(main.storage, { after, signal })) {
        if (isWanted(arrival)) await send({ name: 'status', id: arrival.number, data: dataOf(arrival) });
      }
    },
  };
}

export function checkTimeline(name: unknown, main: Main): string {
  if (typeof name === 'string' && main.getTimeline(name)) return name;
  throw new BadInputError(
    name === undefined ? '"timeline" is missing' : `there is no timeline named ${JSON.stringify(name)}`,
  );
}

function dataOf(arrival: Arrival): string {
  const data = serialised.get(arrival) ?? stringifyJson({ timeline: arrival.timeline, status: arrival.status });
  serialised.set(arrival, data);
  return data;
}

function timelinesIn({ timeline }: StreamParameters, main: Main): string[] | undefined {
  return timeline == null ? undefined : [timeline].flat().map((name) => checkTimeline(name, main));
}

function integerIn(choice: StreamParameters, key: string): number | undefined {
  const value = choice[key];
  if (value == null || value === '') return undefined;
  if (typeof value !== 'object' && /^[+-]?\d{1,15}$/.test(String(value))) return Number(value);
  throw new BadInputError(
    `${key === 'after' ? 'after, or Last-Event-ID,' : key} must be an integer, not ${JSON.stringify(value)}`,
  );
}
