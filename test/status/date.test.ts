import { formatDate, parseDate } from 'busybird';
import fc from 'fast-check';
import { expect, test } from 'vitest';

test.each([
  ['Mon, 02 Mar 2020 19:00:00 +0900', '19:00:00 +0900'],
  ['MONDAY  march 2 9:5:0 +09:00 2020', '09:05:00 +0900'],
  ['at Mon Mar 02 19:00:00 +09 2020 or so', '19:00:00 +0900'],
  ['Mon Mar 02 19:00:00 -0000 2020', '19:00:00 +0000'],
  ['Mon Mar 02 19:00:00 Z 2020', '19:00:00 +0000'],
  ['2 Mar 20 19:00 EST', '19:00:00 -0500'],
  ['2020-03-02T19:00:00.999-03:30', '19:00:00 -0330'],
  ['2020-03-02', '00:00:00 +0000'],
])('%s keeps its offset', (text, expected) => {
  const date = parseDate(text);
  expect(date && formatDate(date.time, date.offset)).toBe(`Mon Mar 02 ${expected} 2020`);
});

test.each([
  '',
  'soon',
  1583143200,
  '2021-02-29',
  '2020-13-01',
  '2020-03-02T25:00Z',
  'Tue, 02 Mar 2020 19:00:00 +0900',
  'Mon Mar 02 19:00:00 2020',
  '2020-03-02T19:00+24:00',
])('%j is no date', (text) => {
  expect(parseDate(text)).toBeUndefined();
});

test('what is written reads back', () => {
  const property = fc.property(fc.integer(), fc.integer({ min: -1439, max: 1439 }), (seconds, offset) => {
    expect(parseDate(formatDate(seconds * 1000, offset))).toEqual({ time: seconds * 1000, offset });
  });
  fc.assert(property, { seed: 1 });
});

test('an ISO date reads the same with a T, which has a short cut, as with a space', () => {
  const pair = (max: number) => fc.nat(max).map((number) => String(number).padStart(2, '0'));
  const zone = fc.oneof(
    fc.constantFrom('Z', '.25Z', '-00:00'),
    fc.tuple(fc.constantFrom('+', '-', '.5+'), pair(24), pair(60)).map(([sign, h, m]) => `${sign}${h}:${m}`),
  );
  fc.assert(
    fc.property(fc.tuple(pair(99), pair(99), pair(13), pair(32), pair(24), pair(60), pair(61), zone), (parts) => {
      const [century, year, month, day, hour, minute, second, rest] = parts;
      const text = `${century}${year}-${month}-${day}T${hour}:${minute}:${second}${rest}`;
      expect(parseDate(text)).toEqual(parseDate(text.replace('T', ' ')));
    }),
    { seed: 1, numRuns: 3000 },
  );
});
