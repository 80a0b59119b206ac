import { unlessBlank, type ZonedTime } from '../status/date.ts';
import { BadInputError } from '../status/errors.ts';
import { isRecord, LongInteger, stringifyJson } from '../status/json.ts';
import { digest } from '../system/digest.ts';
import { resolveLink } from '../text/links.ts';
import { decodeReferences } from '../text/references.ts';
import { collapseSpace } from '../text/space.ts';
import { chooseContent } from './content.ts';
import { parseLooseDate } from './date.ts';
import { type Channel, type Content, enclosureOf, type FeedEntry } from './entry.ts';
import { readJson } from './json-text.ts';
import { asBase, checkLimit, MAX_ENTRIES } from './limits.ts';
import { textToHtml } from './prose.ts';

type Json = Record<string, unknown>;

/** Reads JSON Feed 1 or 1.1. A field of the wrong type counts as absent. */
export function readJsonFeed(text: string, documentUrl: string | undefined): Channel {
  const { value: feed, isCutOff } = readJson(text);
  if (!isRecord(feed) || !isFeed(feed)) {
    throw new BadInputError(`expected a feed, but got JSON that is ${isCutOff ? 'cut off' : 'not a JSON Feed'}`);
  }

  const siteUrl = resolveLink(stringOf(feed.home_page_url), documentUrl);
  const authors = authorsOf(feed) ?? [];
  const items = listOf(feed.items).filter(isRecord);
  checkLimit(items.length, MAX_ENTRIES, 'entries');
  const base = asBase(siteUrl) ?? documentUrl;
  const inherited = digest(JSON.stringify([base, authors]));
  const entries = items.map((item) => ({
    source: () => inherited + stringifyJson(item),
    read: () => readItem(item, base, authors),
  }));
  return { title: titleOf(feed), siteUrl, entries, isCutOff };
}

/** Many APIs return an `items` list, so JSON without a JSON Feed `version` must have other fields typical of a feed. */
function isFeed(feed: Json): boolean {
  if (stringOf(feed.version)?.includes('jsonfeed.org')) return feed.items == null || Array.isArray(feed.items);
  const hasContent = (item: unknown): boolean => isRecord(item) && ('content_html' in item || 'content_text' in item);
  return Array.isArray(feed.items) && ('home_page_url' in feed || 'feed_url' in feed || feed.items.some(hasContent));
}

function readItem(item: Json, base: string | undefined, feedAuthors: string[]): FeedEntry {
  const linkOf = (value: unknown): string | undefined => resolveLink(stringOf(value), base);
  const guid = stringOf(item.id);
  const link = linkOf(item.url) ?? linkOf(item.external_url) ?? resolveLink(guid);
  return {
    guid,
    title: titleOf(item),
    listedTitle: lineOf(item.title),
    link,
    date: dateOf(item.date_published) ?? dateOf(item.date_modified),
    authors: authorsOf(item) ?? feedAuthors,
    tags: listOf(item.tags).flatMap((tag) => lineOf(tag) ?? []),
    content: chooseContent(contentsOf(item, linkOf(item.url) ?? base)),
    enclosures: listOf(item.attachments)
      .filter(isRecord)
      .flatMap(
        (file) =>
          enclosureOf(
            linkOf(file.url),
            stringOf(file.mime_type),
            file.size_in_bytes,
            stringOf(file.duration_in_seconds),
          ) ?? [],
      ),
    images: [item.image, item.banner_image].flatMap((image) => linkOf(image) ?? []),
  };
}

function* contentsOf(item: Json, base: string | undefined): Generator<Content> {
  const html = stringOf(item.content_html);
  if (html) yield { html, base };
  for (const text of [item.content_text, item.summary].map(stringOf)) if (text) yield { html: textToHtml(text), base };
}

/** A title should be plain text, but blog engines escape it as they do for HTML. */
function titleOf({ title }: Json): string | undefined {
  return lineOf(decodeReferences(stringOf(title) ?? ''));
}

function authorsOf(owner: Json): string[] | undefined {
  return [owner.authors, owner.author]
    .map((people) => listOf(people).flatMap((person) => lineOf(isRecord(person) ? person.name : person) ?? []))
    .find((names) => names.length > 0);
}

function dateOf(value: unknown): ZonedTime | undefined {
  return unlessBlank(parseLooseDate(stringOf(value) ?? ''));
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [value];
}

function lineOf(value: unknown): string | undefined {
  return collapseSpace(stringOf(value) ?? '') || undefined;
}

function stringOf(value: unknown): string | undefined {
  const isScalar = typeof value === 'string' || typeof value === 'number' || value instanceof LongInteger;
  return (isScalar && String(value).trim()) || undefined;
}
