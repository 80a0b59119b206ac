import { createRequire } from 'node:module';
import { formatDate, withField } from 'busybird';
import type * as Chrono from 'chrono-node';

const DAY = 86_400_000;
/** Captures the first number, the separator, the second number and the year of a day such as 05/03/2024. */
const NUMERIC_DAY = /(?<![\d/.-])(\d\d?) ?([-/.]) ?(\d\d?) ?\2 ?(\d{4}|\d\d)(?!\d)/;
const YEAR_FIRST = /^[\d.]+$|^\d{4}-\d\d$|^\d{8}T|(?<!\d)\d{4}([-/.])\d\d?\1\d/;
const YEAR = /(?<!\d)(?:19|20)\d\d(?!\d)/;
const CLOCK = /\d\d?:\d\d(?::\d\d)?(?: ?(?:GMT|UTC)?[+-]\d\d:?\d\d)?/g;
const SEPARATOR = /[·•|—–()]| [-/] /;
const COUNT = /(?<![\d:])\d{1,3}(?:[.,]\d+)?k? (?:comment|repl|view|like|point|vote|share|min\w*\.? read)\w*/gi;
const BARE_AGE = /(?<=^|[·•|] ?)\d+ ?(?:[smhdwy]|mo|mins?|hrs?)(?= ?(?:$|[·•|]))/;

/**
 * A date in the format of `created_at`. `isFixed` is false if the same text would mean another time at a later poll, as
 * "3 hours ago" does.
 */
export interface PageDate {
  date: string;
  isFixed: boolean;
}

/**
 * Returns a function that parses the dates of one page. `texts` are all the dates on the page, which together show
 * whether the day or the month comes first.
 */
export function dateReaderFor(
  texts: string[],
  language: string | undefined,
  now: number,
): (text: string) => PageDate | undefined {
  const isDayFirst = dayOrderOf(texts);
  const locale = localeOf(language);
  return (text) => {
    const numeric = NUMERIC_DAY.exec(text);
    if (numeric) return fixed(withYearFirst(numeric, isDayFirst ?? (numeric[2] !== '/' || putsDayFirst(locale))));
    if (YEAR_FIRST.test(text)) return fixed(text);
    const prose = text.slice(0, 300).replace(COUNT, '·').replace(BARE_AGE, '$& ago');
    const plain = [prose, ...prose.split(SEPARATOR)].filter(isPlainDate).map(fixed).find(Boolean);
    return plain ?? dateInProse(prose, locale, now) ?? fixed(prose);
  };
}

/** Parses an absolute date with the parser that all other inputs use. */
function fixed(text: string): PageDate | undefined {
  const date = withField({}, 'created_at', text).created_at;
  return date ? { date, isFixed: true } : undefined;
}

/** Whether the only numbers are a year, a day and a time. */
function isPlainDate(text: string): boolean {
  return YEAR.test(text) && text.replace(CLOCK, '').match(/\d+/g)?.length === 2;
}

/**
 * Whether the day comes before the month, judging by numbers over 12. Returns undefined if the texts do not show it.
 */
function dayOrderOf(texts: string[]): boolean | undefined {
  const days = texts.map((text) => NUMERIC_DAY.exec(text));
  const votes = (group: number): number => days.filter((day) => Number(day?.[group]) > 12).length;
  return votes(1) === votes(3) ? undefined : votes(1) > votes(3);
}

function withYearFirst(match: RegExpExecArray, prefersDayFirst: boolean): string {
  const [written, first = '', , second = '', digits = ''] = match;
  const [day, month] = +first > 12 || (prefersDayFirst && +second <= 12) ? [first, second] : [second, first];
  const year = digits.length === 4 ? digits : `${+digits < 70 ? 20 : 19}${digits}`;
  return match.input.replace(written, `${year}-${month}-${day}`);
}

function localeOf(language = 'en'): Intl.Locale {
  try {
    return new Intl.Locale(language.replace('_', '-'));
  } catch {
    return new Intl.Locale('en');
  }
}

function putsDayFirst(locale: Intl.Locale): boolean {
  const parts = new Intl.DateTimeFormat([locale.baseName, 'en']).formatToParts(0).map(({ type }) => type);
  return parts.indexOf('day') < parts.indexOf('month');
}

/**
 * Finds a date among other words, in the page's language or in English. A calendar date is preferred to a relative one.
 */
function dateInProse(text: string, { language }: Intl.Locale, now: number): PageDate | undefined {
  // Few pages need this library, and it is slow to load.
  const chrono: typeof Chrono = createRequire(import.meta.url)('chrono-node');
  const own = (chrono as unknown as Record<string, Partial<typeof Chrono.en> | undefined>)[language];
  const results = [own?.casual, chrono.casual]
    .flatMap((parser) => parser?.parse(text, { instant: new Date(now), timezone: 0 }) ?? [])
    .filter(({ start }) => start.isCertain('day') || start.isCertain('weekday') || isAge(start));
  const dated = results.find(({ text: words }) => YEAR.test(words));
  if (dated) return fixed(dated.text) ?? { date: formatDate(dated.date().getTime()), isFixed: true };

  for (const { start, text: words } of results) {
    const withShortYear = !isAge(start) && start.isCertain('year') && fixed(words);
    if (withShortYear) return withShortYear;
    const time = pastTimeOf(start, now);
    if (time !== undefined) return { date: formatDate(time), isFixed: false };
  }
  return undefined;
}

function isAge(date: Chrono.ParsedComponents): boolean {
  return [...date.tags()].some((tag) => /^result\/relativeDate|^casualReference\/(?:now|today|yesterday)/.test(tag));
}

/**
 * Resolves a date to a time in the past. A page lists things that have already happened, so a weekday or a date without
 * a year means its most recent occurrence.
 */
function pastTimeOf(parts: Chrono.ParsedComponents, now: number): number | undefined {
  const date = parts.date();
  if (isAge(parts) || parts.isCertain('year')) return date.getTime() <= now ? date.getTime() : undefined;
  if (!parts.isCertain('hour')) date.setUTCHours(0, 0, 0, 0);
  if (date.getTime() <= now + DAY) return Math.min(date.getTime(), now);
  return parts.isCertain('day') ? date.setUTCFullYear(date.getUTCFullYear() - 1) : date.getTime() - 7 * DAY;
}
