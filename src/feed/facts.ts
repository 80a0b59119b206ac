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
 * The values that identify an entry and reveal whether it has changed. Each string is a digest, except for the
 * sketches. The first six fields are also stored by store format 2, so the way they are computed must not change.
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
  /** The guid, link and content with volatile URL parameters removed (see noise.ts). Each is set only if it had any. */
  denoised?: Pick<Facts, 'guid' | 'link' | 'content'>;
  /** The URLs of the entry's enclosures. */
  files?: string;
  /** The entry's author and the visible text of its content. */
  words?: string;
  titleSketch?: string;
  bodySketch?: string;
  /** A digest of every field. Entries with the same value are identical. */
  whole?: string;
  /** The entry's raw text in the feed document, which lets a later poll recognise the entry without parsing it. */
  bytes?: string;
  /** For a status with `Readings`: the signature (see `signatureOf`) of `Readings.former`. */
  former?: string;
}

/** One entry of a feed: the status that it would become, and the facts that decide whether it is new or edited. */
export interface ListedEntry {
  status: Status;
  facts: Facts;
}

type StandIns = Pick<Status, 'created_at' | 'text' | 'content_html'> & { link?: string };

/** An entry's original values, for fields in which the parser has given the status a different value. */
export interface AsListed {
  /** False if the entry had no guid, so that the id was derived from its link or its text. */
  hasGuid: boolean;
  /** The entry's own date, in milliseconds since 1970, even if that is in the future. */
  time: number | undefined;
  /**
   * The text and content before they were repaired for display, so that better repairs never make an entry look edited.
   */
  text: string | undefined;
  html: string | undefined;
  /** The original link, which may go through a click tracker. */
  link?: string;
  /**
   * The values that the parser put in the status. If a plugin has since changed a field, the field's current value is
   * used instead of the original.
   */
  standIns: StandIns;
}

/** The key under which a status carries its `AsListed`. `{ ...status }` keeps a symbol, and JSON leaves it out. */
export const AS_LISTED = Symbol('as listed');

/** Two alternative statuses for the same item, which are used only to recognise the item and detect edits. */
export interface Readings {
  /** A status with only the fields whose changes matter. It decides whether the item is new, edited or unchanged. */
  essence: Status;
  /**
   * The status as the plugin made it before it used readings, so that entries recorded back then are still recognised.
   */
  former: Status;
}

const READINGS = Symbol('readings');
export type ParsedStatus = Status & { [AS_LISTED]?: AsListed; [READINGS]?: Readings };

/**
 * Returns a copy of a poller's status that is judged new, edited or unchanged by these readings, not by its own fields.
 */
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
    // Without an id or a link, any field may be what distinguishes two items.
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

/** Joins the six facts that store format 2 kept into one string. */
export function signatureOf({ guid, link, path, title, date, content }: Facts): string {
  return [guid, link, path, title, date, content].join();
}

/** Returns a digest of 66 bits, which is enough to tell the entries of one feed apart. */
export function shortDigest(value: unknown): string | undefined {
  if (value == null) return undefined;
  return digest(typeof value === 'string' ? value : stringifyJson(value)).slice(0, 11);
}

/**
 * Removes the comments link and the enclosure durations. Existing stores hold digests that were computed without these
 * fields, so including them would make every such entry look edited.
 */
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
