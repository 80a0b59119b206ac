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

/** In bytes. A page that is no larger is read sooner than a thread starts. */
const SMALL = 100_000;
const ITEMS_IN_PIECE = 200;

/** A fetched page, and what to take from it. */
export interface ScrapeJob {
  body: Uint8Array;
  contentType: string | undefined;
  /** The address in the config, and the one that answered. */
  url: string;
  base: string;
  items: string;
  fields: Record<string, string>;
  /** What dates such as "3 hours ago" count back from. */
  now: number;
}

export interface Scraped {
  title: string;
  statuses: Status[];
  /** One for each field that could not be set. */
  faults: string[];
}

/** The symbol under which a status carries its readings would not pass from one thread to another. */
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
  const missing = missingWords(fields, matches, (name, item) => extractors[name]?.(item, page.base, view));
  if (missing) throw new Error(`"fields.${missing}" (${fields[missing]}) gives nothing ${where}`);
  const dateTexts = matches.map((item) => String(dateOf?.(item, page.base, view) ?? ''));
  const readDate = dateReaderFor(dateTexts, page.language, now);

  for (let start = 0; start < matches.length; start += ITEMS_IN_PIECE) {
    const faults: string[] = [];
    const entries = matches.slice(start, start + ITEMS_IN_PIECE).flatMap((item, index) => {
      const found = statusOf(item, page, view, undated, faults);
      // The page's title is all that such an item would say.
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
 * Names a field for the text or content if the config has such, and no item gives any of them. Several items may all
 * lack their content, as they have their headings for text.
 */
function missingWords(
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

/** An item with neither id nor link is known by its words, so that a new page title does not make it new. */
function identified(status: Status, url: string): Status {
  if (status.id || status.busybird?.status_permalink) return status;
  const words = JSON.stringify([url, status.text, status.content_html]);
  return { ...status, id: createHash('sha256').update(words).digest('base64url').slice(0, 22) };
}
