/** What the timelines hold of a feed's entries. */
import { AS_LISTED, type Facts, factsOf } from '../../feed/facts.ts';
import { parseDate, unlessBlank } from '../../status/date.ts';
import { ID_PREFIX } from '../../status/names.ts';
import { feedIdOf, permalinkOf, type Status } from '../../status/status.ts';
import type { Arrival } from '../../storage/contract.ts';
import { getArrival } from '../../storage/optional.ts';
import { withoutScheme } from '../../text/links.ts';
import { asListed } from '../../timeline/as-listed.ts';
import type { Main } from '../../timeline/main.ts';
import type { SeenEntry } from './seen.ts';

/** A date this close to the time of arrival may have been filled in by the parser. */
const FILLED_IN_WITHIN = 15 * 60_000;
const DIGEST_OF_WORDS = /^[\da-f]{32}$/;

/** The statuses that an entry became, in whichever timelines hold them now. Another feed may use the same ids. */
export async function storedFor(main: Main, feed: string, { id, storedAs = [id] }: SeenEntry): Promise<Arrival[]> {
  const own: Arrival[] = [];
  for (const { name } of main.getAllTimelines()) {
    for (const storedId of storedAs) {
      const arrival = await getArrival(main.storage, name, storedId);
      if (arrival && belongsTo(feed, arrival)) own.push(arrival);
    }
  }
  return own;
}

/** A status from an export of format 1 names its feed only in its id. */
export function belongsTo(feed: string, stored: Pick<Arrival, 'status' | 'trace'>): boolean {
  return (feedIdOf(asListed(stored)) ?? ID_PREFIX.exec(stored.status.id)?.[1]) === feed;
}

/** The facts of an entry, as far as its stored status shows them. What the parser has filled in can only be guessed. */
export function factsOfStored(status: Status, arrivedAt: number): Facts {
  const { id = '', created_at, text, content_html } = status;
  if (!ID_PREFIX.test(id)) return factsOf(status);
  const key = id.replace(ID_PREFIX, '');
  const link = withoutScheme(permalinkOf(status) ?? status.enclosures?.[0]?.url ?? '');
  const time = unlessBlank(parseDate(created_at))?.time;
  const listed = {
    hasGuid: key !== link && !DIGEST_OF_WORDS.test(key),
    time: time !== undefined && Math.abs(arrivedAt - time) < FILLED_IN_WITHIN ? undefined : time,
    text,
    html: content_html,
    standIns: { created_at, text, content_html },
  };
  return factsOf({ ...status, [AS_LISTED]: listed });
}

/** Format 2 remembered no words. This gives an entry of that format the sketches of its status, if that is still stored. */
export async function addSketches(main: Main, feed: string, entry: SeenEntry): Promise<void> {
  const [stored] = await storedFor(main, feed, entry);
  if (!stored) return;
  const { titleSketch, bodySketch, files, words, denoised } = factsOf({ ...asListed(stored), id: entry.id });
  Object.assign(entry, { titleSketch, bodySketch, files, words, denoised });
}
