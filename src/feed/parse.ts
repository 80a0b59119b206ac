import { BadInputError } from '../status/errors.ts';
import type { Status } from '../status/status.ts';
import { baseOf } from '../system/secrets.ts';
import { decodeText } from '../text/decode.ts';
import type { Channel, UnreadEntry } from './entry.ts';
import { readJsonFeed } from './json-feed.ts';
import { describeBinary, describeText } from './non-feed.ts';
import { type FeedDefaults, idPrefixOf, statusOf } from './status.ts';
import { readXmlFeed } from './xml-feed.ts';

const JSON_START = /^\s*(?:\{\s*["}]|\[\s*(?:["[\]{]|[\d.]+\s*[,\]]))/;

/** A feed, with its entries as statuses. */
export interface Feed {
  title?: string;
  siteUrl?: string;
  /** How long the publisher asks readers to wait between polls, in milliseconds. */
  ttl?: number;
  /** Set if the document is cut off, so that entries may be missing. */
  partial?: boolean;
  /** The statuses, in document order. Entries with the same guid get the same id. */
  statuses: Status[];
}

/** A feed's metadata, without its entries. */
export type FeedHead = Omit<Feed, 'statuses'>;

/** The options of `parseFeed`. */
export interface ParseOptions {
  /** Where the feed was fetched from. */
  url: string;
  /** The Content-Type header. Only its charset is used: the format is detected from the bytes. */
  contentType?: string;
  /** The date given to entries that have no date or a future date. Defaults to the current time. */
  now?: number;
  /** A string that keeps this feed's status ids distinct from those of other feeds. Defaults to `url`. */
  scope?: string;
}

/**
 * Reads RSS, Atom or JSON Feed as sites publish it.
 *
 * @throws BadInputError if the bytes are not a feed, or are over a limit. The message says what was found.
 * @example
 * const { statuses } = parseFeed(body, { url: 'https://example.org/feed.xml' });
 */
export function parseFeed(bytes: Uint8Array, options: ParseOptions): Feed {
  const { head, entries, origin } = openFeed(bytes, options);
  return {
    ...head,
    statuses: entries.map((entry) => statusOf(entry.read(), origin)).filter((status) => status !== undefined),
  };
}

/** The first half of `parseFeed`: locates the entries, and lets the caller decide which of them to parse. */
export function openFeed(
  bytes: Uint8Array,
  options: ParseOptions,
): { head: FeedHead; entries: UnreadEntry[]; origin: FeedDefaults } {
  const { url, contentType, now = Date.now(), scope = url } = options;
  const { title, siteUrl, ttl, entries, isCutOff } = readChannel(bytes, contentType, baseOf(url));
  if (isCutOff && entries.length === 0) throw new BadInputError('the feed is cut off before its first entry ends');

  const head = {
    ...(title && { title }),
    ...(siteUrl && { siteUrl }),
    ...(ttl && { ttl }),
    ...(isCutOff && { partial: true }),
  };
  return { head, entries, origin: { idPrefix: idPrefixOf(scope), title, now } };
}

function readChannel(bytes: Uint8Array, contentType: string | undefined, base: string | undefined): Channel {
  const binary = describeBinary(bytes);
  if (binary) throw new BadInputError(`expected a feed, but got ${binary}`);

  const text = decodeText(bytes, contentType);
  const channel = JSON_START.test(text) ? readJsonFeed(text.trimStart(), base) : readXmlFeed(text, base);
  if (!channel) throw new BadInputError(`expected a feed, but got ${describeText(text)}`);
  return channel;
}
