import { parseDate } from '../status/date.ts';
import { splitWithEntities } from '../status/entities.ts';
import { messageOf } from '../status/errors.ts';
import { isRecord } from '../status/json.ts';
import { safed } from '../status/safed.ts';
import type { Status } from '../status/status.ts';
import type { Logger } from '../system/log.ts';
import { formatTime } from '../text/time.ts';
import type { Main } from '../timeline/main.ts';
import { DEFAULT_BUILDERS, scalarText } from './builders.ts';
import { isSafeUrl, linkify, linkTo } from './links.ts';

/** How a status looks on a page. The three `…Html` fields are escaped, and every address is safe to use. */
export interface Display {
  /** The text, with its entities and bare URLs turned into links. */
  textHtml: string;
  /** The name, linked to the user's page if that is known. */
  userHtml: string;
  /** The time, linked to the status's own page if that is known. */
  timeHtml: string;
  link: string | undefined;
  avatar: string | undefined;
  images: string[];
  /** For a retweet, the name of the user who retweeted. The other fields then describe the retweeted status. */
  retweetedBy: string | undefined;
}

/** Calls the named builder and returns its result, or undefined if the builder is missing or throws. */
type Build = (name: string, ...args: unknown[]) => unknown;

/**
 * Returns a function that renders statuses according to a timeline's settings and builders. It accepts statuses whose
 * fields have any type. `timeFormat` is used if the timeline has no `time_format` setting.
 *
 * @example
 * const { textHtml, timeHtml } = displayFor('home', context)(status);
 */
export function displayFor(
  timeline: string,
  { main, log }: { main: Main; log: Logger },
  timeFormat?: string,
): (status: Status) => Display {
  const setting = (key: string): string | undefined => scalarText(main.getTimelineConfig(timeline, key)) || undefined;
  const options = {
    zone: setting('time_zone'),
    format: setting('time_format') ?? timeFormat,
    locale: setting('time_locale'),
  };
  const build: Build = (name, ...args) => {
    const builder = main.getTimelineConfig(timeline, name) ?? DEFAULT_BUILDERS[name];
    try {
      return typeof builder === 'function' ? builder(...args) : undefined;
    } catch (error) {
      log.error(`${name} of timeline "${timeline}" failed: ${messageOf(error)}`);
      return undefined;
    }
  };
  return (status) => {
    const shown = isRecord(status.retweeted_status) ? (status.retweeted_status as Status) : status;
    const date = parseDate(shown.created_at);
    const [link, avatar] = [build('status_permalink_builder', status), safed(shown).val('user', 'profile_image_url')];
    return {
      textHtml: linkedText(shown, build),
      userHtml: linkTo(nameOf(shown), safed(shown).val('busybird', 'user_permalink')),
      timeHtml: linkTo(date ? formatTime(date.time, options) : '', link),
      link: isSafeUrl(link) ? link : undefined,
      avatar: isSafeUrl(avatar) ? avatar : undefined,
      images: [build('attached_image_urls_builder', shown)].flat().filter(isSafeUrl),
      retweetedBy: shown === status ? undefined : nameOf(status),
    };
  };
}

function nameOf(status: Status): string {
  return scalarText(safed(status).val('user', 'screen_name'));
}

function linkedText(status: Status, build: Build): string {
  const parts = splitWithEntities(scalarText(status.text), status.entities).map(({ text, type, entity }) => {
    const url = type === null ? undefined : build(`${type}_entity_url_builder`, text, entity, status);
    if (!isSafeUrl(url)) return linkify(text);
    return linkTo(scalarText(build(`${type}_entity_text_builder`, text, entity, status) ?? text), url);
  });
  return parts.join('');
}
