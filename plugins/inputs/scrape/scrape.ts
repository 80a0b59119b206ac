import { createHash } from 'node:crypto';
import {
  decodeText,
  messageOf,
  type Readings,
  type Status,
  Thread,
  withBusybird,
  withField,
  withReadings,
} from 'busybird';
import { dateReaderFor } from './dates.ts';
import { essenceOf } from './essence.ts';
import { type Extractor, extractorsFor } from './fields.ts';
import { type DomElement, type ParsedPage, readPage } from './page.ts';
import { readerViewOf } from './reader-view.ts';
import { type PageView, SOURCE_VIEW } from './view.ts';

/** A page of up to this many bytes is parsed on the main thread, which is quicker than starting a worker thread. */
const SMALL = 100_000;
const ITEMS_IN_PIECE = 200;

/** A fetched page, and what to take from it. */
export interface ScrapeJob {
  body: Uint8Array;
  contentType: string | undefined;
  /** `url` is the address in the config, and `base` is the address that answered, after any redirects. */
  url: string;
  base: string;
  items: string;
  fields: Record<string, string>;
  /** The time from which relative dates such as "3 hours ago" are counted. */
  now: number;
}

export interface Scraped {
  title: string;
  statuses: Status[];
  /** An error message for each field that could not be set. */
  faults: string[];
}

/**
 * A status carries its readings under a symbol, which cannot be passed between threads, so a chunk lists them
 * separately.
 */
interface ScrapedChunk extends Omit<Scraped, 'statuses'> {
  entries: { status: Status; readings: Readings }[];
}

const thread = new Thread(import.meta.url, scrapeInPieces);

export async function scrape(job: ScrapeJob, signal: AbortSignal): Promise<Scraped> {
  const pieces = job.body.length <= SMALL ? [...scrapeInPieces(job)] : await thread.run([job], signal);
  return {
    title: pieces[0]?.title ?? '',
    statuses: pieces.flatMap(({ entries }) => entries.map(({ status, readings }) => withReadings(status, readings))),
    faults: pieces.flatMap(({ faults }) => faults),
  };
}

export function* scrapeInPieces({
  body,
  contentType,
  url,
  base,
  items,
  fields,
  now,
}: ScrapeJob): Generator<ScrapedChunk> {
  const page = readPage(decodeText(body, contentType), base);
  const view = readerViewOf(page);
  const matches = view.select(items, page.root);
  const where = `on the page "${page.title.slice(0, 80)}"`;
  if (matches.length === 0) throw new Error(`"items" (${items}) matches nothing ${where}`);

  const extractors = extractorsFor(fields);
  const { created_at: dateOf, ...undated } = extractors;
  const missing = missingTextField(fields, matches, (name, item) => extractors[name]?.(item, page.base, view));
  if (missing) throw new Error(`"fields.${missing}" (${fields[missing]}) gives nothing ${where}`);
  const dateTexts = matches.map((item) => String(dateOf?.(item, page.base, view) ?? ''));
  const readDate = dateReaderFor(dateTexts, page.language, now);

  for (let start = 0; start < matches.length; start += ITEMS_IN_PIECE) {
    const faults: string[] = [];
    const entries = matches.slice(start, start + ITEMS_IN_PIECE).flatMap((item, index) => {
      const found = statusOf(item, page, view, undated, faults);
      // Skip an item that has no field but `user`, which only holds the page's title.
      if (Object.keys(found).length === 1) return [];
      const dateText = dateTexts[start + index];
      const { date, isFixed } = (dateText && readDate(dateText)) || {};
      const content = found.content_html && essenceOf(found.content_html);
      const essence = identified(
        withField(withField(found, 'content', content), 'created_at', isFixed ? date : ''),
        url,
      );
      const former = identified(statusOf(item, page, SOURCE_VIEW, extractors, []), url);
      const status = withField(withField(found, 'id', essence.id), 'created_at', date);
      return { status, readings: { essence, former } };
    });
    yield { title: page.title, entries, faults };
  }
}

/**
 * If the config has text or content fields and no item gives a value for any of them, returns the name of the first
 * such field. On a page with several items and no `text` field, missing content is allowed, as the headings provide the
 * text.
 */
function missingTextField(
  fields: Record<string, string>,
  items: DomElement[],
  read: (name: string, item: DomElement) => unknown,
): string | undefined {
  const names = ['text', 'content', 'content_html'].filter((name) => name in fields);
  if (items.length > 1 && !names.includes('text')) return undefined;
  return items.some((item) => names.some((name) => read(name, item))) ? undefined : names[0];
}

function statusOf(
  item: DomElement,
  { title, base }: ParsedPage,
  view: PageView,
  extractors: Record<string, Extractor>,
  faults: string[],
): Status {
  let status: Status = { user: { screen_name: title } };
  for (const [name, extract] of Object.entries(extractors)) {
    try {
      status = withField(status, name, extract(item, base, view));
    } catch (error) {
      const fault = `field "${name}": ${messageOf(error)}`;
      faults.push(fault);
      status = withBusybird(status, { mapping_error: fault });
    }
  }
  return status;
}

/**
 * Gives an item with neither id nor link an id that is a hash of its text and content, so that a change of the page's
 * title does not make the item look new.
 */
function identified(status: Status, url: string): Status {
  if (status.id || status.busybird?.status_permalink) return status;
  const words = JSON.stringify([url, status.text, status.content_html]);
  return { ...status, id: createHash('sha256').update(words).digest('base64url').slice(0, 22) };
}
