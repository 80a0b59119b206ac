import { redactSteps } from '../../flow/trace.ts';
import { describeStep } from '../../flow/trace-text.ts';
import type { Explanation } from '../../plugin/router.ts';
import { type Query, queryForName } from '../../query/query.ts';
import { BadInputError } from '../../status/errors.ts';
import { feedOf } from '../../status/feed.ts';
import { versionsOf } from '../../status/versions.ts';
import type { Arrival, StatusStorage } from '../../storage/contract.ts';
import { selectArrivals } from '../../storage/selection.ts';
import type { Clock } from '../../system/clock.ts';
import { type Drop, DropLog, isMove } from '../../timeline/drops.ts';
import { allRecords, recordsNamed, type WhyRecord } from '../../timeline/records.ts';
import { allWaiting, type WaitingStatus, waitingNamed } from '../windows/waiting.ts';
import type { Windows } from '../windows/windows.ts';
import { deliveriesOf, type Follower, type FollowerDeps } from './deliveries.ts';

export interface WhyDeps extends FollowerDeps {
  storage: StatusStorage;
  clock: Clock;
  windows: Windows;
}

/** A status that is stored, was dropped, or has only a record. */
interface FoundStatus extends Omit<Explanation, 'deliveries' | 'story' | 'feed' | 'kept'> {
  arrival?: Arrival;
}

export interface Inquiry {
  query: string;
  count: number;
  /** All that the store knows, whether the config has them or not. */
  timelines: string[];
  followers: Follower[];
}

/** What became of the statuses with that very id, guid or link, or else of those that match it as a query. The latest come first. */
export async function why(deps: WhyDeps, inquiry: Inquiry): Promise<Explanation[]> {
  if (inquiry.query.trim() === '') throw new BadInputError('give the id of a status, its link, or words from it');
  const named = await findNamed(deps, inquiry);
  const found = named.length > 0 ? named : await findMatching(deps, inquiry);
  const isAside = ({ outcome }: FoundStatus): number => Number(['replaced', 'repeated', 'ignored'].includes(outcome));
  const latest = found.sort((a, b) => isAside(a) - isAside(b) || b.time - a.time).slice(0, inquiry.count);
  const redacted = (one: FoundStatus): FoundStatus => ({ ...one, steps: redactSteps(one.steps, deps.redact) });
  return Promise.all(
    latest.map(redacted).map(async ({ arrival, ...rest }) => ({
      ...rest,
      kept: rest.outcome === 'kept',
      feed: feedOf(rest.status, deps.main.feedNames).title || null,
      story: rest.steps.map(describeStep),
      deliveries: arrival ? await deliveriesOf(inquiry.followers, arrival, rest.outcome !== 'kept', deps) : [],
    })),
  );
}

async function findNamed(
  { storage, clock, windows }: WhyDeps,
  { query: name, count, timelines }: Inquiry,
): Promise<FoundStatus[]> {
  const query = queryForName(name);
  const drops = await Promise.all(
    timelines.map((timeline) => new DropLog(storage, timeline).named(name.trim(), count)),
  );
  const others = [
    ...(await waitingNamed(storage, windows, name.trim(), count)).map(ofWaiting),
    ...drops.flat().map(ofDrop),
    ...(await recordsNamed(storage, clock, name.trim(), count)).flatMap(ofRecord),
  ];
  const stored = await first(count, selectArrivals(storage, { query, byAnyVersion: true }), ofArrival, () => true);
  return [...stored, ...others.filter((found) => found.restore_id === name.trim() || testFor(query)(found))];
}

async function findMatching(
  { storage, clock, main, windows }: WhyDeps,
  { query: text, count, timelines }: Inquiry,
): Promise<FoundStatus[]> {
  const query = main.parseQuery(text);
  const isMatch = testFor(query);
  const lists = await Promise.all([
    first(count, selectArrivals(storage, { query, byAnyVersion: true }), ofArrival, () => true),
    ...timelines.map((timeline) => first(count, new DropLog(storage, timeline), ofDrop, isMatch)),
    first(count, allWaiting(storage, windows), ofWaiting, isMatch),
    first(count, allRecords(storage, clock), ofRecord, isMatch),
  ]);
  return lists.flat();
}

async function first<T>(
  count: number,
  items: AsyncIterable<T>,
  convert: (item: T) => FoundStatus | FoundStatus[],
  isWanted: (found: FoundStatus) => boolean,
): Promise<FoundStatus[]> {
  const wanted: FoundStatus[] = [];
  for await (const item of items) if (wanted.push(...[convert(item)].flat().filter(isWanted)) >= count) break;
  return wanted;
}

/**
 * Matches the query against every version of a status, as a filter or an edit may have changed what the user remembers.
 */
function testFor(query: Query): (found: FoundStatus) => boolean {
  return ({ status, steps, timeline }) => versionsOf(status, steps).some((version) => query.matches(version, timeline));
}

function ofArrival(arrival: Arrival): FoundStatus {
  const { timeline, status, trace, arrivedAt } = arrival;
  return { timeline, status, steps: Array.isArray(trace) ? trace : [], time: arrivedAt, outcome: 'kept', arrival };
}

function ofWaiting({ timeline, status, steps, held_at, filter, until }: WaitingStatus): FoundStatus {
  return { timeline, status, steps, time: Date.parse(held_at), outcome: 'held', filter, until };
}

function ofDrop(drop: Drop): FoundStatus {
  const { timeline, status, steps, droppedAt } = drop;
  return {
    timeline,
    status,
    steps,
    time: droppedAt,
    outcome: isMove(drop) ? 'moved' : 'dropped',
    restore_id: status.id,
  };
}

function ofRecord({ timeline, status, restoreId, earlierSteps = [], step, time, arrival }: WhyRecord): FoundStatus[] {
  if (!step) return [];
  const outcome = step.action as Explanation['outcome'];
  return [
    {
      timeline,
      status,
      steps: [...earlierSteps, step],
      time,
      outcome,
      restore_id: restoreId,
      arrival: arrival && { ...arrival, timeline, status },
    },
  ];
}
