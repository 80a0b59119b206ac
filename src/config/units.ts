const MILLISECONDS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };
const BYTES: Record<string, number> = { b: 1, kb: 1e3, mb: 1e6, gb: 1e9, kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30 };
const DURATION_PART = /(\d+(?:\.\d+)?) ?(ms|[smhdw]) ?/g;

/** In milliseconds. Parts add up: `1h30m`. */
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

/** In bytes. */
export function parseSize(text: string): number {
  const [, count, unit = 'b'] = /^(\d+(?:\.\d+)?) ?([a-z]+)?$/.exec(text.toLowerCase()) ?? [];
  const size = Math.round(Number(count) * (BYTES[unit] ?? NaN));
  if (size > 0) return size;
  throw new Error(`"${text}" is not a size; write one such as 500kB or 10MB`);
}
