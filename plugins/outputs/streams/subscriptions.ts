import { type Arrival, BadInputError, followArrivals, levelOf, type Main, stringifyJson } from 'busybird';

export interface StreamEvent {
  name: 'unacked_counts' | 'status';
  /** The arrival number of a status. */
  id?: number;
  /** The event's payload, serialised as JSON. */
  data: string;
}

/** Writes an event. If the client is behind, returns a promise that resolves once there is room for more. */
export type Send = (event: StreamEvent) => Promise<unknown> | undefined;

export interface StreamSubscription {
  /** The arrival number that a stream of statuses starts after. */
  after?: number;
  /** Sends events until the signal aborts. */
  run(send: Send, signal: AbortSignal): Promise<void>;
}

/** The parameters of a subscription, from a query string or a WebSocket message. */
type StreamParameters = Record<string, unknown>;

/** Caches the JSON of each arrival, so that a status is serialised once however many clients receive it. */
const serialised = new WeakMap<Arrival, string>();

export function countsSubscription(main: Main, parameters: StreamParameters): StreamSubscription {
  const timelines = timelinesIn(parameters, main);
  const level = parameters.level === 'total' ? 'total' : integerIn(parameters, 'level');
  return {
    async run(send, signal) {
      for await (const update of main.followUnackedCounts({ timelines, level, signal })) {
        const data = JSON.stringify({ timeline: update.timeline, unacked_counts: update.counts });
        await send({ name: 'unacked_counts', data });
      }
    },
  };
}

export async function statusSubscription(main: Main, parameters: StreamParameters): Promise<StreamSubscription> {
  const timelines = timelinesIn(parameters, main);
  const minLevel = integerIn(parameters, 'min_level') ?? -Infinity;
  const q = (parameters.q ?? '') as string;
  // An invalid query is refused at once. A valid query is parsed again for each arrival, so that relative times in it
  // stay current.
  if (q !== '') main.parseQuery(q);
  // A position past the end of the log comes from before a restore, or from another store. It is clamped, because
  // waiting for the log to reach it would skip statuses.
  const after = Math.min(integerIn(parameters, 'after') ?? Infinity, await main.storage.getLastArrival());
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

function integerIn(parameters: StreamParameters, key: string): number | undefined {
  const value = parameters[key];
  if (value == null || value === '') return undefined;
  if (typeof value !== 'object' && /^[+-]?\d{1,15}$/.test(String(value))) return Number(value);
  throw new BadInputError(
    `${key === 'after' ? 'after, or Last-Event-ID,' : key} must be an integer, not ${JSON.stringify(value)}`,
  );
}
