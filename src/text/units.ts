const MILLISECONDS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };
const BYTES: Record<string, number> = { b: 1, kb: 1e3, mb: 1e6, gb: 1e9, kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30 };
const DURATION_PART = /(\d+(?:\.\d+)?) ?(ms|[smhdw]) ?/g;

/** Parses a duration into milliseconds. Several parts are added together, as in `1h30m`. */
export function parseDuration(text: string): number {
  if (text === '0') return 0;
  if (text === '' || text.replace(DURATION_PART, '') !== '') {
    throw new Error(`"${text}" is not a duration; write one such as 250ms, 30s, 15m, 2h or 7d`);
  }
  const parts = Array.from(
    text.matchAll(DURATION_PART),
    ([, count, unit = '']) => Number(count) * (MILLISECONDS[unit] ?? 0),
  );
  return Math.round(parts.reduce((sum, part) => sum + part));
}

/** Parses a size such as `10MB` into bytes. */
export function parseSize(text: string): number {
  const [, count, unit = 'b'] = /^(\d+(?:\.\d+)?) ?([a-z]+)?$/.exec(text.toLowerCase()) ?? [];
  const size = Math.round(Number(count) * (BYTES[unit] ?? NaN));
  if (size > 0) return size;
  throw new Error(`"${text}" is not a size; write one such as 500kB or 10MB`);
}

/** Parses a rate such as `1/s`, `20/minute` or `60/5m`. The period is in milliseconds. */
export function parseRate(text: string): { count: number; period: number } {
  const shape = /^(\d+) ?\/ ?(\d+(?:\.\d+)?)? ?(ms|s(?:ec(?:ond)?s?)?|m(?:in(?:ute)?s?)?|h(?:ours?)?|d(?:ays?)?)$/;
  const [, count = 0, units = 1, unit = ''] = shape.exec(text) ?? [];
  const period = Number(units) * (MILLISECONDS[unit === 'ms' ? unit : unit.charAt(0)] ?? 0);
  if (Number(count) > 0 && period > 0) return { count: Number(count), period };
  throw new Error(`"${text}" is not a rate; write one such as 1/s, 20/m or 60/5m`);
}

/** Parses a span of hours such as `22:00-07:00` or `22-7` into milliseconds since midnight. */
export function parseHours(text: string): { start: number; end: number } {
  const [start, end, ...more] = text.split(/\s*[-–]\s*/).map((time) => {
    const [, hours, minutes = 0] = /^([01]?\d|2[0-4])(?::([0-5]\d))?$/.exec(time.trim()) ?? [];
    return ((Number(hours) * 60 + Number(minutes)) % 1440) * 60_000;
  });
  if (start !== undefined && end !== undefined && more.length === 0 && Math.abs(start - end) > 0) return { start, end };
  throw new Error(`"${text}" is not a span of hours; write one such as 22:00-07:00`);
}
