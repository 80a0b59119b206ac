import type { ZonedTime } from '../status/date.ts';
import { durationOf } from './duration.ts';

/**
 * A parsed feed, independent of its format. In the feed and its entries, texts are plain single lines and links are
 * absolute.
 */
export interface Channel {
  title?: string;
  siteUrl?: string;
  ttl?: number;
  entries: UnreadEntry[];
  /** Whether the document ended before the feed did. */
  isCutOff: boolean;
}

/**
 * An entry that has been located in a document but not yet parsed. Parsing entries is most of the cost of parsing a
 * feed, and a poll can often skip it.
 */
export interface UnreadEntry {
  /**
   * Returns the entry's raw text, with the values that it inherits from the feed. Equal texts parse to equal entries.
   */
  source(): string;
  read(): FeedEntry;
}

/** A parsed entry, independent of the feed's format. */
export interface FeedEntry {
  guid?: string;
  title?: string;
  /** The title as written in the feed, if `title` has been repaired. This version is used to identify the entry. */
  listedTitle?: string;
  link?: string;
  /** The article's real URL, if `link` goes through a click tracker. `link` is still used to identify the entry. */
  originalLink?: string;
  commentsUrl?: string;
  date?: ZonedTime;
  authors: string[];
  tags: string[];
  content?: Content;
  enclosures: Enclosure[];
  /** The URLs that the feed explicitly gives as the entry's images, best first. */
  images: string[];
  pictures?: Picture[];
}

/** A picture that is attached to an entry, such as a photo of a post. */
export interface Picture {
  url: string;
  caption: string;
  width: number | undefined;
  height: number | undefined;
  /** An opaque value that is equal for all pictures in the same `media:group`. */
  group: unknown;
}

/** An entry's HTML content, with the base URL of its relative links. */
export interface Content {
  html: string;
  base: string | undefined;
  /**
   * The entry's first content, unmodified, if this content is a different or a repaired one. That original is used to
   * identify the entry, so that improvements in display never make entries look new or edited.
   */
  listed?: Content;
}

/** A file that comes with an entry. */
export interface Enclosure {
  url: string;
  type?: string;
  length?: number;
  /** The playing time, in seconds. */
  duration?: number;
}

/** Makes an enclosure if there is a URL. A length of 0 is how feeds say that they do not know it. */
export function enclosureOf(
  url: string | undefined,
  type: string | undefined,
  size: unknown,
  playTime?: string,
): Enclosure | undefined {
  if (!url) return undefined;
  const enclosure: Enclosure = { url };
  const length = typeof size === 'string' || typeof size === 'number' ? Number(size) : 0;
  if (type?.trim()) enclosure.type = type.trim();
  if (Number.isSafeInteger(length) && length > 0) enclosure.length = length;
  const duration = durationOf(playTime);
  if (duration) enclosure.duration = duration;
  return enclosure;
}
