import { fixedOffset, offsetIn } from '../system/zone.ts';

interface TimeOptions {
  /** `local` (the default), `UTC`, an offset such as `+0900`, or a name such as `Asia/Tokyo`. */
  zone?: string;
  /** A strftime format. Default `%x (%a) %X %Z`. */
  format?: string;
  /** Such as `ja_JP`, `ja_JP.UTF-8` or `ja-JP`. Default `$LC_TIME`. `C` and unknown ones are US English. */
  locale?: string;
}

interface Moment {
  time: number;
  zone: string;
  /** Minutes east of UTC. */
  offset: number;
  locale: string;
  /** A Date that is shifted so that its UTC fields give the local time in the zone. */
  wall: Date;
}

const DAY = 86_400_000;
const DIRECTIVE = /%([-_0^]?)(\d?N|[a-zA-Z%])/g;
/**
 * The locales in which to look for a zone's abbreviation. Each knows only nearby zones, and writes others like `GMT+9`.
 */
const ZONE_NAMING_LOCALES = ['en-US', 'en-GB', 'en-AU', 'en-IN', 'en-ZA', 'ja-JP'];

const SHORTHANDS: Record<string, string> = {
  D: '%m/%d/%y',
  F: '%Y-%m-%d',
  h: '%b',
  r: '%I:%M:%S %p',
  R: '%H:%M',
  T: '%H:%M:%S',
};

const NUMBERS: Record<string, [read: (wall: Date) => number, width: number, fill?: string]> = {
  C: [(wall) => Math.floor(wall.getUTCFullYear() / 100), 2],
  d: [(wall) => wall.getUTCDate(), 2],
  e: [(wall) => wall.getUTCDate(), 2, ' '],
  g: [(wall) => thursdayOf(wall).getUTCFullYear() % 100, 2],
  G: [(wall) => thursdayOf(wall).getUTCFullYear(), 1],
  H: [(wall) => wall.getUTCHours(), 2],
  I: [(wall) => wall.getUTCHours() % 12 || 12, 2],
  j: [(wall) => daysIntoYear(wall) + 1, 3],
  k: [(wall) => wall.getUTCHours(), 2, ' '],
  l: [(wall) => wall.getUTCHours() % 12 || 12, 2, ' '],
  m: [(wall) => wall.getUTCMonth() + 1, 2],
  M: [(wall) => wall.getUTCMinutes(), 2],
  S: [(wall) => wall.getUTCSeconds(), 2],
  u: [(wall) => daysSinceMonday(wall) + 1, 1],
  U: [(wall) => Math.floor((daysIntoYear(wall) + 7 - wall.getUTCDay()) / 7), 2],
  V: [(wall) => Math.floor(daysIntoYear(thursdayOf(wall)) / 7) + 1, 2],
  w: [(wall) => wall.getUTCDay(), 1],
  W: [(wall) => Math.floor((daysIntoYear(wall) + 7 - daysSinceMonday(wall)) / 7), 2],
  y: [(wall) => wall.getUTCFullYear() % 100, 2],
  Y: [(wall) => wall.getUTCFullYear(), 1],
};

const TEXTS: Record<string, (moment: Moment) => string> = {
  '%': () => '%',
  a: (moment) => localized(moment, { weekday: 'short' }),
  A: (moment) => localized(moment, { weekday: 'long' }),
  b: (moment) => localized(moment, { month: 'short' }),
  B: (moment) => localized(moment, { month: 'long' }),
  c: (moment) => localized(moment, { dateStyle: 'medium', timeStyle: 'medium' }),
  n: () => '\n',
  p: dayPeriod,
  P: (moment) => dayPeriod(moment).toLowerCase(),
  s: ({ time }) => String(Math.floor(time / 1000)),
  t: () => '\t',
  x: (moment) => localized(moment, { dateStyle: 'medium' }),
  X: (moment) => localized(moment, { timeStyle: 'medium' }),
  z: offsetText,
  Z: zoneName,
};

const formatters = new Map<string, Intl.DateTimeFormat>();

/**
 * Writes an instant (milliseconds since 1970) for people, as strftime does. An unknown directive stays as it is; an
 * unknown zone throws a RangeError.
 *
 * @example
 * formatTime(0, { zone: 'Asia/Tokyo', format: '%F %R %Z' }); // '1970-01-01 09:00 JST'
 */
export function formatTime(
  time: number,
  { zone = 'local', format = '%x (%a) %X %Z', locale = process.env.LC_TIME ?? 'C' }: TimeOptions = {},
): string {
  const offset = offsetIn(zone, time);
  return expand(format, { time, zone, offset, locale, wall: new Date(time + offset * 60_000) });
}

function expand(format: string, moment: Moment): string {
  return format.replace(DIRECTIVE, (whole, flag: string, name: string) => {
    const text = convert(name, flag, moment);
    return text === undefined ? whole : flag === '^' ? text.toUpperCase() : text;
  });
}

function convert(name: string, flag: string, moment: Moment): string | undefined {
  if (SHORTHANDS[name]) return expand(SHORTHANDS[name], moment);
  if (NUMBERS[name]) {
    const [read, width, fill = '0'] = NUMBERS[name];
    return String(read(moment.wall)).padStart(width, { '-': '', _: ' ', 0: '0' }[flag] ?? fill);
  }
  if (name.endsWith('N')) {
    const nanoseconds = String(moment.wall.getUTCMilliseconds() * 1e6).padStart(9, '0');
    return nanoseconds.slice(0, Number.parseInt(name, 10) || 9);
  }
  return TEXTS[name]?.(moment);
}

function localized({ locale, wall }: Moment, options: Intl.DateTimeFormatOptions): string {
  return formatter(locale, options).format(wall);
}

function dayPeriod({ locale, wall }: Moment): string {
  return partOf('dayPeriod', formatter(locale, { hour: 'numeric', hour12: true }), wall);
}

function zoneName(moment: Moment): string {
  const { zone, time } = moment;
  if (fixedOffset(zone) !== undefined) return offsetText(moment);
  const timeZone = zone === 'local' ? undefined : zone;
  for (const locale of ZONE_NAMING_LOCALES) {
    const name = partOf('timeZoneName', formatter(locale, { timeZone, timeZoneName: 'short' }), time);
    if (/^[A-Z]+$/.test(name)) return name;
  }
  return offsetText(moment);
}

function offsetText({ offset }: Moment): string {
  const size = Math.abs(offset);
  return (offset < 0 ? '-' : '+') + String(Math.floor(size / 60) * 100 + (size % 60)).padStart(4, '0');
}

function partOf(type: Intl.DateTimeFormatPartTypes, format: Intl.DateTimeFormat, date: Date | number): string {
  return format.formatToParts(date).find((part) => part.type === type)?.value ?? '';
}

function formatter(locale: string, options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat {
  const key = locale + JSON.stringify(options);
  const format =
    formatters.get(key) ??
    new Intl.DateTimeFormat(languageTag(locale), { timeZone: 'UTC', calendar: 'gregory', ...options });
  formatters.set(key, format);
  return format;
}

function languageTag(locale: string): string {
  try {
    return Intl.DateTimeFormat.supportedLocalesOf(locale.replace(/[.@].*/, '').replaceAll('_', '-'))[0] ?? 'en-US';
  } catch {
    return 'en-US';
  }
}

function daysIntoYear(wall: Date): number {
  return (wall.getTime() - new Date(wall).setUTCMonth(0, 1)) / DAY;
}

function daysSinceMonday(wall: Date): number {
  return (wall.getUTCDay() + 6) % 7;
}

/** An ISO 8601 week belongs to the year that its Thursday is in. */
function thursdayOf(wall: Date): Date {
  return new Date(wall.getTime() + (3 - daysSinceMonday(wall)) * DAY);
}
