import { hash } from 'node:crypto';
import { BadInputError } from 'busybird';

const ITEM_PREFIX = 'tag:google.com,2005:reader/item/';

/**
 * Some apps need a folder for every subscription. These two made-up folders hold the timelines, and the feeds that have
 * no folder.
 */
export const TIMELINES_FOLDER = 'Timelines';
export const NO_FOLDER = 'Uncategorized';

export function labelId(folder: string): string {
  return `user/-/label/${folder}`;
}

/** Returns the folder's name if the id is a label's, and otherwise undefined. */
export function labelIn(id: string): string | undefined {
  return /^user\/[^/]+\/label\/(.+)$/s.exec(id)?.[1];
}

/** The id always starts with `user/-/`, which is the only spelling that newsboat knows. */
export function stateId(state: 'reading-list' | 'read' | 'starred'): string {
  return `user/-/state/com.google/${state}`;
}

/** Returns the state's name, such as `read`, if the id is a state's. The id may have a user id in place of the `-`. */
export function stateIn(id: string): string | undefined {
  return /^user\/[^/]+\/state\/com\.google\/(.+)$/.exec(id)?.[1];
}

/** The id holds a hash of the timeline's name, because apps would send the name itself back unescaped. */
export function timelineId(timeline: string): string {
  return `feed/${hash('sha256', timeline, 'buffer').readUIntBE(0, 6)}`;
}

/**
 * An item's id is its arrival number. That is positive and below 10^15, so no app mistakes its decimal form for hex.
 */
export function itemId(arrival: number): string {
  return ITEM_PREFIX + arrival.toString(16).padStart(16, '0');
}

/**
 * Parses an item id into an arrival number. It accepts the long form (padded or not), 16 bare hex digits, or a decimal.
 */
export function arrivalIn(id: string): number {
  const digits = id.replace(ITEM_PREFIX, '');
  if ((digits !== id || digits.length === 16) && /^[\da-f]{1,16}$/i.test(digits)) return Number.parseInt(digits, 16);
  if (/^-?\d{1,19}$/.test(id)) return Number(id);
  throw new BadInputError(`${JSON.stringify(id)} is not the id of an item`);
}

/**
 * Some apps read a title as HTML and others as text. Full-width characters display correctly in both, and FreshRSS
 * sends them too.
 */
export function escapeTitle(title: string): string {
  return title.replaceAll('&', '＆').replaceAll('<', '＜').replaceAll('>', '＞');
}
