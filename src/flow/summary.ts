import { messageOf } from '../status/errors.ts';
import { within } from '../system/clock.ts';
import type { Filter } from './filter.ts';

/** The line that a filter's plugin has for the list of rules. A failure becomes the line, so the other rules are still listed. */
export async function summaryOf({ operator, clock, timeout, redact = String }: Filter): Promise<string | undefined> {
  if (!operator.summarize) return undefined;
  try {
    return redact(String((await within(clock, timeout, Promise.resolve(operator.summarize()))) ?? ''));
  } catch (error) {
    return redact(`its summary failed: ${messageOf(error)}`);
  }
}
