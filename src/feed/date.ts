import type { ZonedTime } from '../status/date.ts';
import { fixedOffset } from '../system/zone.ts';
import { fold, monthOf } from './months.ts';
import { offsetOf, ZONE_NAME } from './zones.ts';

type Day = [year: number, month: number, day: number];

const MAX_LENGTH = 200;
const EPOCH = /^(?:(\d{9,10})(?:\.\d+)?|(\d{10})\d{3})$/;
const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const CHINESE_NUMBERS = '一 二 三 四 五 六 七 八 九 十 十一 十二'.split(' ');

/** Rewrites that convert rare date layouts into layouts that the rest of this file can read. */
const REWRITES: [RegExp, (match: string, ...groups: string[]) => string][] = [
  // 2024-03
  [/^(\d{4})(?:-(\d\d))?$/, (_, year, month = '01') => `${year}-${month}-01`],
  // 20240305T143000
  [/^(\d{4})(\d\d)(\d\d)/, (_, year, month, day) => `${year}-${month}-${day} `],
  [/(?<=^[\d-]{10} ?)t?(\d\d)(\d\d)(\d\d)?(?!\d)/, (_, hour, minute, second = '00') => ` ${hour}:${minute}:${second}`],
  // 5.3.2024 klo 14.30
  [
    /(?<=\d{4}[^\d+]* )(\d\d?)\.(\d\d)(?:\.(\d\d))?(?![\d.])/,
    (_, hour, minute, second = '00') => `${hour}:${minute}:${second}`,
  ],
  // 3pm
  [/(?<![\d:.])(\d\d?) ?(?=[ap]\.?m\b)/, (_, hour) => `${hour}:00 `],
  // Pacific Standard Time
  [
    /\b([ecmp])(?:astern|entral|ountain|acific)(?: ([sd])(?:tandard|aylight))? time/,
    (_, zone, season = '') => `${zone}${season}t`,
  ],
];
const NON_ASCII_REWRITES: typeof REWRITES = [
  // Typographic dashes, and Arabic and Persian digits
  [/[\u2010-\u2015\u2212]/g, () => '-'],
  [/[\u0660-\u0669\u06f0-\u06f9]/g, (digit) => `${digit.charCodeAt(0) % 16}`],
  // 2024年3月5日 下午2時30分, and the same in Korean
  [/(十[一二]|[一二三四五六七八九十])月/, (_, number) => `${CHINESE_NUMBERS.indexOf(number) + 1}月`],
  [/(?<!\d)(\d\d?) ?[月월]/, (_, month) => ` ${MONTHS[+month - 1]} `],
  [
    /(\d\d?) ?[時时点시] ?(?:(\d\d?) ?[分분] ?(?:(\d\d?) ?[秒초])?)?/,
    (_, hour, minute = '0', second = '0') => ` ${hour}:${minute}:${second} `,
  ],
  [/(午前|上午|凌晨|오전)|午後|下午|晚上|오후/, (_, morning) => (morning ? ' am ' : ' pm ')],
  // Vietnamese numbers its weekdays and months: Thứ 3, 5 tháng 3
  [/\bthu \d\b|\bth(?:ang|g) ?(\d\d?)/g, (_, month) => (month ? `${MONTHS[+month - 1]}` : '')],
];

const TIME = String.raw`(?<![\d+])(\d\d?)(?::| ?h ?)(\d\d?)(?::(\d\d?)(?:[.,]\d+|:\d{3})?)?(?!\d)`;
const MERIDIEM = String.raw`\s*([ap])\.?m\b\.?`;
const OFFSET = String.raw`\s*\(?(?:gmt|utc?|z)?\s*([+-]\d\d?:?\d\d|[+-]\d\d?)(?!\d)`;
/** Captures the hour, minute, second, `a` or `p`, and offset. */
const CLOCK = new RegExp(`${TIME}(?:${MERIDIEM})?(?:${OFFSET})?`);
const NUMERIC_DAY = /(?<!\d)(\d{4}|\d\d?) ?([-/.]) ?(\d\d?) ?\2 ?(\d{4}|\d\d?)(?!\d)/;
/** Nearly every date is in one of these two exact forms, which `Date.parse` reads faster and with the same result. */
const STANDARD =
  /^(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun), (?:0[1-9]|1\d|2[0-8]) [A-Z][a-z]{2} 2\d{3} |2\d{3}-\d\d-(?:0[1-9]|1\d|2[0-8])T)(?:[01]\d|2[0-3])(?::[0-5]\d){2} ?(?:GMT|Z|([+-](?:0\d|1[0-4]):?[0-5]\d))$/;
const WORD = /[\p{L}\p{M}]{2,}/gu;

/**
 * Parses a date in any of the many forms that sites use, or returns undefined. A date without a known zone is taken as
 * UTC, and weekdays are ignored.
 *
 * @example
 * parseLooseDate('Di, 12 Mär 2024 08:00 MEZ'); // { time: Date.UTC(2024, 2, 12, 7), offset: 60 }
 */
export function parseLooseDate(text: string): ZonedTime | undefined {
  const trimmed = text.trim();
  if (trimmed.length > MAX_LENGTH) return undefined;
  const standard = STANDARD.exec(trimmed);
  const time = standard ? Date.parse(trimmed) : NaN;
  if (!Number.isNaN(time)) return { time, offset: fixedOffset(standard?.[1] ?? '') ?? 0 };
  const epoch = EPOCH.exec(trimmed);
  if (epoch) return { time: Number(epoch[1] ?? epoch[2]) * 1000, offset: 0 };

  const date = simplify(trimmed);
  const clock = CLOCK.exec(date);
  const before = date.slice(0, clock?.index);
  const after = clock ? date.slice(clock.index + clock[0].length) : '';

  const midnight = midnightOf(dayOf(`${before} ${after.replace(ZONE_NAME, '')}`));
  const seconds = clock ? secondsOf(clock, before) : 0;
  if (midnight === undefined || seconds === undefined) return undefined;

  const wallTime = midnight + seconds * 1000;
  const zone = clock?.[5] ?? ZONE_NAME.exec(after)?.[0] ?? /\s([+-]\d\d:?\d\d)$/.exec(after)?.[1] ?? 'utc';
  const offset = offsetOf(zone, wallTime) ?? 0;
  return { time: wallTime - offset * 60_000, offset };
}

function simplify(text: string): string {
  const rewrites = /[^ -~]/.test(text) ? [...NON_ASCII_REWRITES, ...REWRITES] : REWRITES;
  return rewrites.reduce((date, [pattern, rewrite]) => date.replace(pattern, rewrite), fold(text).replace(/\s+/g, ' '));
}

function secondsOf(
  [, hour = '', minute = '', second = '0', half]: RegExpExecArray,
  before: string,
): number | undefined {
  const meridiem = half ?? /(?<=\d.* )([ap])m +$/.exec(before)?.[1];
  const hours = meridiem && +hour <= 12 ? (+hour % 12) + (meridiem === 'p' ? 12 : 0) : +hour;
  if (hours > 24 || +minute > 59 || +second > 60) return undefined;
  return (hours * 60 + +minute) * 60 + Math.min(+second, 59);
}

function dayOf(text: string): Day | undefined {
  const numeric = NUMERIC_DAY.exec(text);
  if (numeric) {
    const [, first = '', separator, second = '', last = ''] = numeric;
    if (first.length === 4) return [+first, +second, +last];
    const isMonthFirst = +second > 12 || (separator === '/' && +first <= 12);
    return isMonthFirst ? [yearOf(last), +first, +second] : [yearOf(last), +second, +first];
  }

  const [first, second] = text.match(/\d+/g) ?? [];
  const month = first && second ? monthIn(text) : undefined;
  if (!first || !second || !month) return undefined;
  return first.length === 4 ? [+first, month, +second] : [yearOf(second), month, +first];
}

/** A weekday may look like a month, as Spanish "mar" does, so the word after the first number is tried first. */
function monthIn(text: string): number | undefined {
  const [, before = '', between = '', after = ''] = /^(\D*)\d+(\D*)(.*)/.exec(text) ?? [];
  const words = [...wordsOf(between), ...wordsOf(before).reverse(), ...wordsOf(after)];
  const name = words.find(monthOf);
  return name === undefined ? undefined : monthOf(name);
}

function wordsOf(text: string): string[] {
  return text.match(WORD) ?? [];
}

function yearOf(digits: string): number {
  return digits.length > 2 ? +digits : +digits + (+digits < 70 ? 2000 : 1900);
}

/**
 * Returns the start of the day in UTC, or undefined if the day is invalid. Years up to 1000 are rejected, because feed
 * generators write the year 1 for a date that was never set.
 */
function midnightOf(parts: Day | undefined): number | undefined {
  if (!parts) return undefined;
  const [year, month, day] = parts;
  const time = Date.UTC(year, month - 1, day);
  return year > 1000 && year < 10_000 && day <= 31 && new Date(time).getUTCMonth() === month - 1 ? time : undefined;
}
