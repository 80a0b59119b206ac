import { parseDate, unlessBlank } from '../status/date.ts';
import { stringifyJson } from '../status/json.ts';
import { ID_PREFIX } from '../status/names.ts';
import { permalinkOf, type Status } from '../status/status.ts';
import { digest } from '../system/digest.ts';
import { htmlToText } from '../text/html.ts';
import { withoutScheme } from '../text/links.ts';
import { addressWithoutNoise, contentWithoutNoise } from './noise.ts';
import { sketchOf } from './sketch.ts';

/**
 * All that tells one entry from another. The texts are digests, unless they are sketches. The first six are stored by
 * format 2 as well, so the way in which they are worked out must not change.
 */
export interface Facts {
  guid?: string;
  link?: string;
  /** The link without its host and query. */
  path?: string;
  title?: string;
  /** Seconds since 1970. */
  date?: number;
  content?: string;
  /** The guid, link and content without their noise, for those that have any. */
  denoised?: Pick<Facts, 'guid' | 'link' | 'content'>;
  /** The addresses of its enclosures. */
  files?: string;
  /** Its author, and what a reader sees of its content. */
  words?: string;
  titleSketch?: string;
  bodySketch?: string;
  /** Every field. Entries that agree in this are the same in all respects. */
  whole?: string;
  /** Its source in the feed's document, by which it is known again without being read. */
  bytes?: string;
  /** For a status with `Readings`: the signature of its earlier reading. */
  former?: string;
}

/** What a feed lists: the status that it would become, and the facts by which it is judged. */
export interface ListedEntry {
  status: Status;
  facts: Facts;
}

type StandIns = Pick<Status, 'created_at' | 'text' | 'content_html'> & { link?: string };

/** What a feed said of an entry, where the parser has put something else in its status. */
export interface AsListed {
  /** False if the id was made of the link or the words. */
  hasGuid: boolean;
  /** The entry's own date, in milliseconds since 1970, even one in the future. */
  time: number | undefined;
  /** Its text and content before they were mended for showing, so that better mending makes no entry look edited. */
  text: string | undefined;
  html: string | undefined;
  /** Its link, which may lead through a click counter. */
  link?: string;
  /** What the status was given. A field that a plugin has changed since counts as it is now. */
  standIns: StandIns;
}

/** The key under which a status carries its `AsListed`. `{ ...status }` keeps a symbol, and JSON leaves it out. */
export const AS_LISTED = Symbol('as listed');

/** Two other ways to read the item that a status was made from. */
export interface Readings {
  /** Only that in which a change counts. The item is judged by this. */
  essence: Status;
  /** The status that the plugin made before it gave readings. An entry that was remembered so is known again by it. */
  former: Status;
}

const READINGS = Symbol('readings');
export type ParsedStatus = Status & { [AS_LISTED]?: AsListed; [READINGS]?: Readings };

/** For a poller: returns a copy of the status that is judged new, edited or unchanged by these readings. */
export function withReadings(status: Status, readings: Readings): ParsedStatus {
  return { ...status, [READINGS]: readings };
}

export function factsOf(status: ParsedStatus): Facts {
  const readings = status[READINGS];
  if (readings) return { ...factsOf(readings.essence), former: signatureOf(factsOf(readings.former)) };

  const key = status.id == null ? undefined : withoutScheme(status.id.replace(ID_PREFIX, ''));
  const listed = status[AS_LISTED];
  const standIns = listed?.standIns;
  const permalink = permalinkOf(status);
  const address =
    (listed && standIns?.link === permalink ? listed.link : permalink) ??
    (key === undefined ? undefined : status.enclosures?.[0]?.url);
  const link = typeof address === 'string' ? withoutScheme(address) : undefined;
  if (key === undefined && link === undefined) {
    // Any field may be what tells two such items apart.
    const whole = shortDigest(status);
    return { title: whole, whole };
  }

  const { id, created_at, text, content_html, busybird, ...rest } = status;
  const guid = listed?.hasGuid === false ? undefined : key;
  const time = listed && standIns?.created_at === created_at ? listed.time : unlessBlank(parseDate(created_at))?.time;
  const title = listed && standIns?.text === text ? listed.text : text;
  const html = listed && standIns?.content_html === content_html ? listed.html : content_html;

  const plainHtml = typeof html === 'string' ? contentWithoutNoise(html) : html;
  const body = typeof plainHtml === 'string' ? htmlToText(plainHtml) : '';
  const linkDigest = shortDigest(link);
  const facts: Facts = {
    guid: guid === link ? linkDigest : shortDigest(guid),
    link: linkDigest,
    path: shortDigest(link?.replace(/^[^/?#]*|\?[^#]*/g, '')),
    title: shortDigest(title ?? (link === undefined ? key : undefined)),
    date: time === undefined ? undefined : Math.floor(time / 1000),
    content: shortDigest(html),
    files: filesOf(status),
    words: shortDigest(`${stringifyJson(status.author)} ${body}`),
    titleSketch: typeof title === 'string' ? sketchOf(title) : '',
    bodySketch: sketchOf(body),
  };
  const denoised = {
    guid: digestIfOther(guid, guid && addressWithoutNoise(guid)),
    link: digestIfOther(link, link && addressWithoutNoise(link)),
    content: digestIfOther(html, plainHtml),
  };
  if (denoised.guid || denoised.link || denoised.content) facts.denoised = denoised;
  facts.whole = shortDigest(
    signatureOf(facts) +
      stringifyJson([listed ? withoutExtras(rest) : rest, { ...busybird, status_permalink: undefined }]),
  );
  return facts;
}

/** The six facts that format 2 stored, as one text. */
export function signatureOf({ guid, link, path, title, date, content }: Facts): string {
  return [guid, link, path, title, date, content].join();
}

/** 66 bits are plenty among the entries of one feed. */
export function shortDigest(value: unknown): string | undefined {
  if (value == null) return undefined;
  return digest(typeof value === 'string' ? value : stringifyJson(value)).slice(0, 11);
}

/** Stores hold digests of parsed entries that were made without the comments link and durations, so neither may count. */
function withoutExtras({ comments_url, ...rest }: Status): Status {
  if (!Array.isArray(rest.enclosures)) return rest;
  return { ...rest, enclosures: rest.enclosures.map((file) => file && { ...file, duration: undefined }) };
}

function digestIfOther(value: unknown, denoised: unknown): string | undefined {
  return denoised === value ? undefined : shortDigest(denoised);
}

function filesOf({ enclosures }: Status): string | undefined {
  if (!Array.isArray(enclosures) || enclosures.length === 0) return undefined;
  return shortDigest(enclosures.map((file) => addressWithoutNoise(withoutScheme(String(file?.url)))).sort());
}
