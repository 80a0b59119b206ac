/** An instant, with the offset that it was written in. */
export interface ZonedTime {
  /** Milliseconds since 1970. */
  time: number;
  /** Minutes east of UTC. */
  offset: number;
}

const DAYS = ['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'];
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const RFC_822_ZONES: Record<string, number> = {
  z: 0,
  ut: 0,
  utc: 0,
  gmt: 0,
  est: -5,
  edt: -4,
  cst: -6,
  cdt: -5,
  mst: -7,
  mdt: -6,
  pst: -8,
  pdt: -7,
};
const MAX_LENGTH = 200;

const WEEKDAY = `(?<weekday>${DAYS.join('|')})[a-z]*`;
const MONTH = `(?<month>${MONTHS.join('|')})[a-z]*`;
const TIME = String.raw`(?<hour>\d\d?):(?<minute>\d\d?)(?::(?<second>\d\d?))?`;
const ZONE = String.raw`(?<zone>(?:gmt|utc)?[+-]\d\d(?::?\d\d)?|[a-z]{1,3})`;

/**
 * The accepted formats: that of the original BusyBird, RFC 822 and ISO 8601. The first two may have stray words around
 * them.
 */
const SHAPES = [
  String.raw`\b${WEEKDAY}\s+${MONTH}\s+(?<day>\d\d?)\s+${TIME}\s*${ZONE}\s+(?<year>\d{4})\b`,
  String.raw`\b(?:${WEEKDAY},?\s*)?(?<day>\d\d?)\s+${MONTH}\s+(?<year>\d{4}|\d\d)\s+${TIME}\s*${ZONE}\b`,
  String.raw`^\s*(?<year>\d{4})-?(?<month>\d\d)-?(?<day>\d\d)(?:[T ](?<hour>\d\d):?(?<minute>\d\d)(?::?(?<second>\d\d)(?:[.,]\d+)?)?\s*${ZONE}?)?\s*$`,
].map((shape) => new RegExp(shape, 'i'));

/** The format that `formatDate` writes. Every stored date has it, so a fast path reads it by character position. */
const OWN_SHAPE = new RegExp(
  String.raw`^(?:${DAYS.join('|')}) (?:${MONTHS.join('|')}) \d\d (?:[01]\d|2[0-3])(?::[0-5]\d){2} (?!-0000)[+-](?:[01]\d|2[0-3])[0-5]\d [1-9]\d{3}$`,
);
/** The format that `Date.toJSON` and most posting programs write. It also has a fast path that reads by position. */
const USUAL_ISO_SHAPE =
  /^[1-9]\d{3}-(?:0[1-9]|1[0-2])-\d\dT(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)$/;
const DAY = 86_400_000;

/**
 * Caches of the last date written and read. All undated statuses that arrive within one second get the same date, which
 * is then parsed again to sort them.
 */
let lastWritten = { second: NaN, offset: 0, text: '' };
let lastRead: { text: string; date: ZonedTime | undefined } = { text: '', date: undefined };

/** Reads a status's date, or returns undefined. An ISO 8601 date without a zone is in UTC. */
export function parseDate(text: unknown): ZonedTime | undefined {
  if (typeof text !== 'string' || text.length > MAX_LENGTH) return undefined;
  if (text !== lastRead.text) lastRead = { text, date: readDate(text) };
  return lastRead.date && { time: lastRead.date.time, offset: lastRead.date.offset };
}

function readDate(text: string): ZonedTime | undefined {
  if (OWN_SHAPE.test(text)) return readOwnShape(text);
  if (USUAL_ISO_SHAPE.test(text)) return readUsualIsoShape(text);
  for (const shape of SHAPES) {
    const parts = shape.exec(text)?.groups;
    if (parts) return assemble(parts);
  }
  return undefined;
}

/** Returns the date, or undefined if it is 1 January 1970, which programs write when they have no date. */
export function unlessBlank(date: ZonedTime | undefined): ZonedTime | undefined {
  const isBlank = (time: number): boolean => time >= 0 && time < DAY;
  return date && !isBlank(date.time) && !isBlank(date.time + date.offset * 60_000) ? date : undefined;
}

/** Rewrites a date in the format of `formatDate`. Returns undefined if the date is invalid. */
export function respellDate(text: unknown): string | undefined {
  if (typeof text === 'string' && OWN_SHAPE.test(text)) return readOwnShape(text) && text;
  const date = parseDate(text);
  return date && formatDate(date.time, date.offset);
}

/** Writes an instant as statuses have it: `Mon Mar 02 19:00:00 +0900 2020`. */
export function formatDate(time: number, offset = 0): string {
  const second = Math.floor(time / 1000);
  if (second !== lastWritten.second || offset !== lastWritten.offset)
    lastWritten = { second, offset, text: writeDate(time, offset) };
  return lastWritten.text;
}

function writeDate(time: number, offset: number): string {
  const local = new Date(time + offset * 60_000);
  const day = `${DAYS[local.getUTCDay()]} ${MONTHS[local.getUTCMonth()]} ${pad(local.getUTCDate())}`;
  const clock = `${pad(local.getUTCHours())}:${pad(local.getUTCMinutes())}:${pad(local.getUTCSeconds())}`;
  const zone = `${offset < 0 ? '-' : '+'}${pad(Math.floor(Math.abs(offset) / 60))}${pad(Math.abs(offset) % 60)}`;
  return `${day} ${clock} ${zone} ${String(local.getUTCFullYear()).padStart(4, '0')}`;
}

function readOwnShape(text: string): ZonedTime | undefined {
  const year = pairAt(text, 26) * 100 + pairAt(text, 28);
  const midnight = midnightOf(year, MONTHS.indexOf(text.slice(4, 7)), pairAt(text, 8));
  // 1970 began on a Thursday.
  if (midnight === undefined || !text.startsWith(DAYS.at((midnight / DAY + 4) % 7) ?? '')) return undefined;
  return atClock(midnight, text, offsetAt(text, 20, 23));
}

function readUsualIsoShape(text: string): ZonedTime | undefined {
  const midnight = midnightOf(pairAt(text, 0) * 100 + pairAt(text, 2), pairAt(text, 5) - 1, pairAt(text, 8));
  if (midnight === undefined) return undefined;
  return atClock(midnight, text, text.endsWith('Z') ? 0 : offsetAt(text, text.length - 6, text.length - 2));
}

function midnightOf(year: number, month: number, day: number): number | undefined {
  const midnight = Date.UTC(year, month, day);
  return day > 0 && (day <= 28 || midnight < Date.UTC(year, month + 1)) ? midnight : undefined;
}

/** Adds the time of day in `text` to `midnight`. OWN_SHAPE and USUAL_ISO_SHAPE have the time at the same position. */
function atClock(midnight: number, text: string, offset: number): ZonedTime {
  const minutes = pairAt(text, 11) * 60 + pairAt(text, 14) - offset;
  return { time: midnight + (minutes * 60 + pairAt(text, 17)) * 1000, offset };
}

function offsetAt(text: string, signAt: number, minutesAt: number): number {
  const size = pairAt(text, signAt + 1) * 60 + pairAt(text, minutesAt);
  return text[signAt] === '-' ? 0 - size : size;
}

function pairAt(text: string, at: number): number {
  return (text.charCodeAt(at) - 48) * 10 + text.charCodeAt(at + 1) - 48;
}

function assemble(parts: Record<string, string | undefined>): ZonedTime | undefined {
  const { weekday, year = '', month = '', day, hour = 0, minute = 0, second = 0, zone = 'z' } = parts;
  const offset = offsetOf(zone.toLowerCase());
  if (offset === undefined || +hour > 23 || +minute > 59 || +second > 60) return undefined;

  const monthIndex = month.length === 2 ? +month - 1 : indexOfName(MONTHS, month);
  const date = new Date(0);
  date.setUTCFullYear(year.length === 4 ? +year : +year + (+year < 50 ? 2000 : 1900), monthIndex, Number(day));
  if (date.getUTCMonth() !== monthIndex) return undefined;
  if (weekday && indexOfName(DAYS, weekday) !== date.getUTCDay()) return undefined;

  const seconds = (+hour * 60 + +minute - offset) * 60 + Math.min(+second, 59);
  return { time: date.getTime() + seconds * 1000, offset };
}

function offsetOf(zone: string): number | undefined {
  const [, sign, hours = '', minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(zone) ?? [];
  if (!sign) return RFC_822_ZONES[zone] === undefined ? undefined : RFC_822_ZONES[zone] * 60;
  if (+hours > 23 || +minutes > 59) return undefined;
  const size = +hours * 60 + +minutes;
  return sign === '-' ? 0 - size : size;
}

function indexOfName(names: string[], name: string): number {
  return names.indexOf(name.charAt(0).toUpperCase() + name.slice(1).toLowerCase());
}

function pad(value: number): string {
  return value < 10 ? `0${value}` : `${value}`;
}
