import type { DeliveryProgress, Opening } from './delivery-record.ts';
import type { Pace } from './pace.ts';

/** Why an output stops for now, and until when. With nothing to send, that is until something arrives. */
export interface Rest {
  reason: 'idle' | 'rate' | 'quiet_hours' | 'digest' | 'failure' | 'disabled';
  until: number;
}

/** Returns the reasons why an output may not make a request now, the most important first. */
export function restsOf(progress: DeliveryProgress, pace: Pace, now: number): Rest[] {
  const { retryAt = 0, heldUntil = 0, error, sent } = progress;
  // A failure that lies in the future means that the clock was set back, so its waits tell nothing.
  const afterFailure = (error?.at ?? 0) > now ? 0 : Math.max(retryAt, heldUntil);
  const rests: Rest[] = [
    { reason: 'failure', until: afterFailure },
    { reason: 'quiet_hours', until: pace.afterQuietHours(now) },
    { reason: 'rate', until: pace.nextSlot(sent, now) },
  ];
  return rests.filter(({ until }) => until > now);
}

/** What an arrival that is owed waits for, and when the output may try next. */
export function waitFor(
  arrival: number,
  progress: DeliveryProgress,
  opening: Opening,
  pace: Pace,
  now: number,
): Partial<Rest> & { until: number } {
  const rests = restsOf(progress, pace, now);
  const digestDue = arrival > (progress.digestEnd ?? 0) && pace.digest?.(Math.min(progress.digestAt, now), opening.at);
  if (digestDue && digestDue > now) rests.push({ reason: 'digest', until: digestDue });
  const latest = rests.toSorted((a, b) => b.until - a.until)[0];
  const reason = rests[0]?.reason === 'failure' ? 'failure' : latest?.reason;
  return { reason, until: pace.afterQuietHours(latest?.until ?? now) };
}
