import { hash } from 'node:crypto';
import { formatDate } from '../status/date.ts';
import type { Status } from '../status/status.ts';
import { htmlToText } from '../text/html.ts';
import { refineLinks, resolveStandardLinks, withoutScheme } from '../text/links.ts';
import { truncate } from '../text/truncate.ts';
import { wordsOf } from './content.ts';
import type { Enclosure, FeedEntry } from './entry.ts';
import { AS_LISTED, type ParsedStatus } from './facts.ts';
import { galleryOf } from './gallery.ts';
import { firstImagesOf } from './images.ts';

const EXCERPT_LENGTH = 280;
/**
 * Limits a feed's title and authors. They are copied into every status, so a very long name would be stored many times.
 */
const NAME_LENGTH = 500;

/** The values that all statuses of one feed share. */
export interface FeedDefaults {
  idPrefix: string;
  title: string | undefined;
  now: number;
}

/**
 * Returns the prefix of a feed's status ids. It stays the same when the feed moves to https or its password changes.
 */
export function idPrefixOf(scope: string): string {
  return `feed:${digest(scope.replace(/^[a-z][a-z\d+.-]*:\/\/(?:[^/?#]*@)?/i, ''), 12)}:`;
}

/** Converts an entry to a status. Returns undefined if the entry has nothing to derive an id from. */
export function statusOf(entry: FeedEntry, { idPrefix, title, now }: FeedDefaults): Status | undefined {
  const key = keyOf(entry);
  if (!key) return undefined;

  const { date, content } = entry;
  const link = entry.originalLink ?? entry.link;
  const listed = content?.listed ?? content;
  const html = content && resolveStandardLinks(content.html, content.base);
  const text = entry.title ?? (content && truncate(wordsOf(content), EXCERPT_LENGTH));
  const tags = [...new Set(entry.tags)].filter(Boolean);
  const images = firstImagesOf(entry);

  const status: ParsedStatus = {
    id: idPrefix + withoutScheme(key),
    created_at: formatDate(Math.min(date?.time ?? now, now), date?.offset),
  };
  if (text) status.text = text;
  if (title) status.user = { screen_name: truncate(title, NAME_LENGTH) };
  if (entry.authors.length > 0) status.author = bylineOf(entry.authors);
  if (tags.length > 0) status.tags = tags;
  const shown = html ? refineLinks(html, content?.base) : '';
  const gallery = galleryOf(entry.pictures ?? [], shown);
  if (shown || gallery) status.content_html = shown + gallery;
  if (entry.enclosures.length > 0) status.enclosures = withoutRepeats(entry.enclosures);
  if (images.length > 0) status.extended_entities = { media: images.map((url) => ({ media_url: url })) };
  if (entry.commentsUrl) status.comments_url = entry.commentsUrl;
  if (link) status.busybird = { status_permalink: link };

  const original = {
    hasGuid: Boolean(entry.guid),
    time: date?.time,
    link: entry.link,
    text: (entry.listedTitle ?? entry.title ?? truncate(htmlToText(listed?.html ?? ''), EXCERPT_LENGTH)) || undefined,
    html: content?.listed ? resolveStandardLinks(content.listed.html, content.listed.base) : html,
  };
  const isUnaltered =
    date &&
    date.time <= now &&
    original.link === link &&
    original.text === status.text &&
    original.html === status.content_html;
  const hasExtras = entry.commentsUrl || entry.enclosures.some(({ duration }) => duration);
  if (!original.hasGuid || !isUnaltered || hasExtras) {
    const standIns = { created_at: status.created_at, text: status.text, content_html: status.content_html, link };
    status[AS_LISTED] = { ...original, standIns };
  }
  return status;
}

function keyOf({ guid, link, enclosures, listedTitle, title, content, images }: FeedEntry): string | undefined {
  const words = listedTitle ?? title ?? (content?.listed ?? content)?.html;
  return guid || link || enclosures[0]?.url || (words ? digest(words, 32) : images[0]);
}

function bylineOf(authors: string[]): string {
  const names = new Set<string>();
  let length = 0;
  for (const author of authors) {
    if (length > NAME_LENGTH) break;
    names.add(author.slice(0, NAME_LENGTH + 1));
    length += author.length;
  }
  return truncate([...names].join(', '), NAME_LENGTH);
}

/** Merges enclosures that have the same URL. Podcasts list the same file in `enclosure` and in `media:content`. */
function withoutRepeats(enclosures: Enclosure[]): Enclosure[] {
  const byUrl = new Map<string, Enclosure>();
  for (const enclosure of enclosures) byUrl.set(enclosure.url, { ...enclosure, ...byUrl.get(enclosure.url) });
  return [...byUrl.values()];
}

function digest(text: string, length: number): string {
  return hash('sha256', text).slice(0, length);
}
