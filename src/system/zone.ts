const FIXED = /^([+-])(\d\d):?(\d\d)$/;
const formats = new Map<string, Intl.DateTimeFormat>();

/**
 * Minutes east of UTC at an instant. A zone is `local`, `UTC`, an offset such as `+0900`, or a name such as
 * `Asia/Tokyo`; anything else throws a RangeError.
 */
export function offsetIn(zone: string, time: number): number {
  if (zone === 'local') return 0 - new Date(time).getTimezoneOffset();
  if (zone === 'UTC') return 0;
  const fixed = fixedOffset(zone);
  if (fixed !== undefined) return fixed;
  const format = formats.get(zone) ?? new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' });
  formats.set(zone, format);
  return fixedOffset(/[+-]\d\d:\d\d/.exec(format.format(time))?.[0] ?? '') ?? 0;
}

/** The minutes east of UTC of a zone that is written as an offset. */
export function fixedOffset(zone: string): number | undefined {
  const [, sign, hours = '', minutes = ''] = FIXED.exec(zone) ?? [];
  if (!sign || +hours > 23 || +minutes > 59) return undefined;
  const size = +hours * 60 + +minutes;
  return sign === '-' ? 0 - size : size;
}
