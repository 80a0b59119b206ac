import { extend } from './copy.ts';

/** One item of a timeline. Fields that are not named here pass through untouched. */
export interface Status {
  /** Unique within a timeline. Generated after the filters when absent. */
  id?: string;
  /** Such as `Mon Mar 02 19:00:00 +0900 2020`. ISO 8601 and RFC 822 are rewritten to that shape. */
  created_at?: string;
  text?: string;
  user?: { screen_name?: string; profile_image_url?: string; [field: string]: unknown };
  author?: string;
  tags?: string[];
  /** The content as untrusted HTML. Sanitise it before showing it. */
  content_html?: string;
  enclosures?: { url: string; type?: string; length?: number; duration?: number }[];
  /** The URL of the status's comments page. */
  comments_url?: string;
  entities?: Record<string, unknown>;
  extended_entities?: Record<string, unknown>;
  busybird?: {
    /** How much the status matters. Absent counts as 0. */
    level?: number | null;
    /** When the status was marked as read. Absent means unacked. */
    acked_at?: string | null;
    status_permalink?: string;
    /** The name of the input that the status came from. */
    source?: string;
    /** The id of the feed that listed the status. */
    feed?: string;
    /** When the feed last edited the status. */
    edited_at?: string;
    /** With `on_change: new`, the text of the entry's previous version. */
    previous_text?: string;
    /** If the status is a later report of a story, the id of the first report. */
    story?: string;
    [field: string]: unknown;
  };
  [field: string]: unknown;
}

/** A status that has come out of a storage, and so has an id. */
export interface StoredStatus extends Status {
  id: string;
}

/** Returns a status's `busybird.level`, or 0 if it has none. */
export function levelOf(status: Status): number {
  return status.busybird?.level ?? 0;
}

/** Whether a status has a `busybird.acked_at`. */
export function isAcked(status: Status): boolean {
  return Boolean(status.busybird?.acked_at);
}

/** Whether a status has `busybird.starred` set. */
export function isStarred(status: Status): boolean {
  return Boolean(status.busybird?.starred);
}

/** Returns a status's `busybird.feed` if that could be a feed id. A posted status may have anything in the field. */
export function feedIdOf(status: Status): string | undefined {
  const feed: unknown = status.busybird?.feed;
  return typeof feed === 'string' && feed !== '' && feed.length <= 200 && feed.isWellFormed() ? feed : undefined;
}

/** Returns a status's `busybird.story` if that is a non-empty string. */
export function storyOf(status: Status): string | undefined {
  const story: unknown = status.busybird?.story;
  return typeof story === 'string' && story !== '' ? story : undefined;
}

export function permalinkOf(status: Status): string | undefined {
  const link: unknown = status.busybird?.status_permalink;
  return typeof link === 'string' && link !== '' ? link : undefined;
}

/** Returns a copy of the status with these fields of `busybird` replaced. */
export function withBusybird<S extends Status>(status: S, fields: Status['busybird']): S {
  return extend(status, { busybird: extend(status.busybird, fields) });
}
