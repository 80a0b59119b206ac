import type { ZonedTime } from '../status/date.ts';
import { durationOf } from './duration.ts';

/** A feed in any format. Here and in its entries, texts are plain and on one line, and links are absolute. */
export interface Channel {
  title?: string;
  siteUrl?: string;
  ttl?: number;
  entries: UnreadEntry[];
  /** Whether the document ended before the feed did. */
  isCutOff: boolean;
}

/** An entry that has been found in a document. Reading it is most of the cost of parsing, and a poll can often skip that. */
export interface UnreadEntry {
  /** The entry as the document has it, with what it inherits from the feed. Equal sources are read as equal entries. */
  source(): string;
  read(): FeedEntry;
}

/** An entry in any format. */
export interface FeedEntry {
  guid?: string;
  title?: string;
  /** The title as the feed has it, if `title` is mended. The entry is known by this one. */
  listedTitle?: string;
  link?: string;
  /** The article's own address, if `link` leads through a click counter. The entry is still known by `link`. */
  originalLink?: string;
  commentsUrl?: string;
  date?: ZonedTime;
  authors: string[];
  tags: string[];
  content?: Content;
  enclosures: Enclosure[];
  /** Those that the feed names as such, best first. */
  images: string[];
  pictures?: Picture[];
}

/** A picture that is attached to an entry, such as a photo of a post. */
export interface Picture {
  url: string;
  caption: string;
  width: number | undefined;
  height: number | undefined;
  /** The same value for the pictures of one `media:group`. */
  group: unknown;
}

/** HTML as the feed has it, and what the links in it are relative to. */
export interface Content {
  html: string;
  base: string | undefined;
  /**
   * The entry's first content, untouched, if this is another or a mended one. The entry is known by that, so that
   * showing entries better never makes them look new or edited.
   */
  listed?: Content;
}

/** A file that comes with an entry. */
export interface Enclosure {
  url: string;
  type?: string;
  length?: number;
  /** How long it plays, in seconds. */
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
