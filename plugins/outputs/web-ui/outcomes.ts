/** The notice after "Retry" for each reason why an output may still be waiting. */
import type { OutputHealth, PollReport } from 'busybird';
import { html, type Markup } from './markup.ts';
import { time } from './rows.ts';

const WAITS: Record<string, string> = {
  rate: 'It waits for its rate limit.',
  quiet_hours: 'It waits for its quiet hours to end.',
  digest: 'It waits for its next digest.',
  disabled: 'It has “enabled: false”, so it sends nothing.',
};

export function pollOutcome({ count, error, held_until }: PollReport): Markup {
  if (held_until) return html`Not polled: its server asked for a pause, which ends ${time(held_until)}.`;
  if (error !== null) return html`The poll failed: ${error}`;
  return html`Polled: ${count || 'no'} new ${count === 1 ? 'entry' : 'entries'}.`;
}

/** `state` is what the `retry` operation gives after waiting. */
export function retryOutcome(state: string, { failures, set_aside, last_error, next_attempt }: OutputHealth): Markup {
  if (state === 'sending') return html`It is still sending. Load this page again to see how that went.`;
  if (state in WAITS) return html`${WAITS[state]} ${next_attempt && html`The next try is ${time(next_attempt)}.`}`;
  const hasFailed = set_aside > 0 || (state === 'failure' && failures > 0);
  return hasFailed ? html`It failed again: ${last_error}` : html`Nothing is left to send.`;
}
