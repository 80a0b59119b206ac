import type { DeliveryState } from '../../plugin/router.ts';
import type { FeedNames } from '../../status/feed.ts';
import type { Arrival } from '../../storage/contract.ts';
import type { Main } from '../../timeline/main.ts';
import {
  type ChoicePeriod,
  choiceOf,
  follows,
  mismatchOf,
  periodOf,
  refusalOf,
  refusalOfArrival,
} from '../deliveries/choice.ts';
import { DELETED } from '../deliveries/choosing.ts';
import type { DeliveryLoop } from '../deliveries/delivery-loop.ts';
import type { DeliveryRecord } from '../deliveries/delivery-record.ts';
import { isoTime } from '../feeds/health.ts';

export interface FollowerDeps {
  main: Main;
  redact: (text: string) => string;
}

/** An output that delivers, or once did. One that has left the config has no loop. */
export interface Follower {
  name: string;
  deliveryRecord: DeliveryRecord;
  deliveryLoop: DeliveryLoop | undefined;
}

type DeliveryStanding = Omit<DeliveryState, 'output' | 'at'> & { at?: number };

const NOT_FOLLOWED = 'when it arrived, the output was not in the config, or did not follow this timeline';
const WAITS = {
  rate: 'its rate',
  quiet_hours: 'the end of its quiet hours',
  digest: 'its next digest',
  idle: 'its turn',
  disabled: 'the config to enable it',
};

/** Returns an arrival's delivery state for each output that follows its timeline, or did when it arrived. */
export async function deliveriesOf(
  followers: Follower[],
  arrival: Arrival,
  isDeleted: boolean,
  { redact, main }: FollowerDeps,
): Promise<DeliveryState[]> {
  const all = await Promise.all(followers.map((follower) => standingOf(follower, arrival, isDeleted, main.feedNames)));
  return followers.flatMap(({ name }, index) => {
    const standing = all[index];
    return standing
      ? {
          output: name,
          state: standing.state,
          at: isoTime(standing.at),
          reason: standing.reason && redact(standing.reason),
        }
      : [];
  });
}

async function standingOf(
  follower: Follower,
  arrival: Arrival,
  isDeleted: boolean,
  names: FeedNames,
): Promise<DeliveryStanding | undefined> {
  const { deliveryRecord, deliveryLoop } = follower;
  const { number, timeline } = arrival;
  // Read in the order in which a delivery progresses, so that a status which is sent meanwhile is not missed.
  const isChosen = number <= ((await deliveryRecord.backlog.head())?.upTo ?? 0);
  if (await deliveryRecord.backlog.has(number))
    return isDeleted && !(await deliveryRecord.backlog.hasCopy(number)) ? skipped(DELETED) : waiting(follower, number);
  const outcome = await deliveryRecord.outcomeOf(number);
  if (outcome) return { ...outcome, reason: outcome.reason ?? null };

  const period = periodOf(await deliveryRecord.periods(), arrival);
  if (!period) {
    const followsNow = deliveryLoop && follows(choiceOf(deliveryLoop.output.config.keys), timeline);
    return followsNow ? skipped(NOT_FOLLOWED) : undefined;
  }
  const refusal = isDeleted ? refusalOfArrival(period, arrival) : refusalOf(period, arrival, names);
  if (refusal) return skipped(refusal.reason);
  if (!isChosen) return isDeleted ? skipped(DELETED) : waiting(follower, number);
  return (await underFormat1(deliveryRecord, period, arrival, isDeleted)) ?? skipped(whyPassedOver(period, isDeleted));
}

/** Explains why a status was not chosen, when its current version would be. */
function whyPassedOver(period: ChoicePeriod, isDeleted: boolean): string {
  if (period.when !== undefined && (isDeleted || !period.isBlurred)) return mismatchOf(period);
  return isDeleted && !period.isBlurred ? DELETED : NOT_FOLLOWED;
}

async function waiting({ name, deliveryLoop }: Follower, number: number): Promise<DeliveryStanding> {
  if (!deliveryLoop)
    return {
      state: 'waiting',
      reason: 'for the output to return to the config, or for another to take over with "was"',
    };
  const { reason = 'idle', until, progress } = await deliveryLoop.waitOf(number);
  const { paused, failures, error } = progress;
  const isFailing = reason === 'failure' || (reason === 'idle' && failures > 0);
  const cause = paused ? `"busybird retry ${name}", as the output is paused` : 'the receiver, which is failing';
  return {
    state: 'waiting',
    at: until,
    reason: isFailing ? `for ${cause}: ${error?.message}` : `for ${WAITS[reason]}`,
  };
}

/** Format 1 kept only how far an output had come, and the messages that it had set aside. */
async function underFormat1(
  deliveryRecord: DeliveryRecord,
  period: ChoicePeriod,
  { number, status }: Arrival,
  isDeleted: boolean,
): Promise<DeliveryStanding | undefined> {
  if (number > ((await deliveryRecord.opening()).format1?.delivered ?? 0) || (isDeleted && period.when !== undefined))
    return undefined;
  const [message] = await deliveryRecord.setAside(1, number - 1);
  if (!message?.statuses.some(({ id }) => id === status.id))
    return { state: 'sent', reason: 'before the times of deliveries were kept' };
  return { state: 'set_aside', at: message.error.at, reason: message.error.message };
}

function skipped(reason: string): DeliveryStanding {
  return { state: 'skipped', reason };
}
