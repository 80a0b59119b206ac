import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseLooseDate } from '../../src/feed/date.ts';
import { formatDate } from '../../src/status/date.ts';

function instantOf(text: string): string | undefined {
  const date = parseLooseDate(text);
  return date && new Date(date.time).toISOString().slice(0, 19);
}

describe('layouts, zones and languages', () => {
  test.each([
    'Tue, 05 Mar 2024 14:30:00 GMT',
    'Fri, 5 March 24 14:30 UT',
    'Tue,05 Mar 2024\n 14:30:00 -0000',
    'Tuesday, 05-Mar-24 14:30:00 GMT',
    'Tue Mar  5 14:30:00 2024',
    'Tue Mar 5 09:30:00 EST 2024',
    'Tue Mar 05 23:30:00 +0900 2024',
    'Tue Mar 05 2024 15:30:00 GMT+0100 (Central European Standard Time)',
    'March 5th, 2024 at 2:30 p.m.',
    'Mar. 5, 2024 9:30am ET',
    'March 5, 2024 6:30 AM Pacific Standard Time',
    'Tuesday, March 5, 2024 - 14:30',
    'Tue, 03/05/2024 - 14:30',
    '14:30 5 March 2024',
    '05/Mar/2024:14:30:00 +0000',
    '5 Mar 2024 16:30 GMT+2',
    '5 Mar 2024 20:00 UTC +5:30',
    '5 Mar 2024 20:00 +530',
    '5 Mar 2024 20:00 IST',
    '6 Mar 2024 01:30 AEDT',
    '6 Mar 2024 12:30 AM AEST',
    '5 Mar 2024 15:30 +0100 (CET)',
    '5 Mar 2024 15:30 Europe/Berlin',
    '5 Mar 2024 14:30 XYZ',
    '2024-03-05T14:30:00.123456Z',
    '2024-03-05T09:30-05:00',
    '2024-03-05T09:30:00−05:00',
    '2024-03-05 17:30:00 +03',
    '2024-03-05 14:30:00 +0000 UTC',
    '2024/3/5 23:30 JST',
    '20240305T143000Z',
    '20240305143000',
    '05.03.2024 15:30 MEZ',
    '5.3.2024 klo 14.30',
    '3/5/2024 2:30:00 PM',
    '1709649000',
    '1709649000000',
    'Di, 05 Mrz 2024 14:30:00',
    'Dienstag, 5. März 2024 um 14:30 Uhr',
    'mardi 5 mars 2024 à 14h30',
    'martes, 5 de marzo de 2024, 14:30',
    'terça-feira, 5 de março de 2024 11:30 BRT',
    'Вт, 05 марта 2024 г., 17:30 МСК',
    '2024. március 5., kedd 14:30',
    'Thứ 3, 5 tháng 3 2024 21:30 +0700',
    '٥ مارس ٢٠٢٤ ١٤:٣٠',
    '2024年3月5日(火) 23時30分 JST',
    '２０２４年３月５日 １４：３０',
    '火, 05 3月 2024 23:30:00 +0900',
    '星期二, 05 三月 2024 22:30:00 +0800',
    '2024年3月5日 下午2:30',
    '2024년 3월 5일 오후 11시 30분 KST',
    '2024. 3. 5. 오후 2:30',
  ])('%s', (text) => {
    expect(instantOf(text)).toBe('2024-03-05T14:30:00');
  });
});

test.each([
  ['mar, 12 nov 2024', '2024-11-12T00:00:00'],
  ['mar., 10 déc. 2024', '2024-12-10T00:00:00'],
  ['Sal, 13 Ağu 2024', '2024-08-13T00:00:00'],
  ['13 ARALIK 2024', '2024-12-13T00:00:00'],
  ['25/12/2024', '2024-12-25T00:00:00'],
  ['2024-03', '2024-03-01T00:00:00'],
  ['1 Jan 99 3pm', '1999-01-01T15:00:00'],
  ['1 Jul 2024 12:00 ET', '2024-07-01T16:00:00'],
  ['2024-03-05T24:00:00Z', '2024-03-06T00:00:00'],
])('%s is %s', (text, instant) => {
  expect(instantOf(text)).toBe(instant);
});

test.each('de fr es pt it nl sv da nb fi pl cs ru uk tr el hu ro ca id ja zh ko hi'.split(' '))(
  'every month and weekday in the language %s',
  (language) => {
    for (const style of ['long', 'short'] as const) {
      const options = { weekday: style, day: 'numeric', month: style, year: 'numeric', timeZone: 'UTC' } as const;
      const format = new Intl.DateTimeFormat(language, options);
      for (let day = 1; day <= 366; day += 3) {
        const time = Date.UTC(2024, 0, day);
        expect(parseLooseDate(format.format(time))?.time, format.format(time)).toBe(time);
      }
    }
  },
);

test.each(['', 'soon', '31 Feb 2024', '2024-13-01', '5 Mar 2024 25:00', '5 March', '0001-01-01T00:00:00Z', '42'])(
  '"%s" is no date',
  (text) => {
    expect(parseLooseDate(text)).toBeUndefined();
  },
);

test('the dates of statuses are read back with their offsets', () => {
  const dates = fc.record({
    time: fc.nat(4_000_000_000).map((seconds) => seconds * 1000),
    offset: fc.integer({ min: -720, max: 840 }),
  });
  fc.assert(
    fc.property(dates, (date) => {
      expect(parseLooseDate(formatDate(date.time, date.offset))).toEqual(date);
    }),
    { seed: 1 },
  );
});

test('a date in a standard form reads as it does in a looser spelling', () => {
  const zone = fc.constantFrom('GMT', 'Z', '+0000', '-0000', '-0330', '+09:00', '+1445');
  fc.assert(
    fc.property(fc.integer({ min: 1e9, max: 4e9 }), zone, fc.constantFrom('', ' '), (seconds, zone, gap) => {
      const date = new Date(seconds * 1000);
      for (const clock of [date.toUTCString().slice(0, -4), date.toISOString().slice(0, -5)])
        expect(parseLooseDate(clock + gap + zone)).toEqual(parseLooseDate(`${clock}  ${zone}`));
    }),
    { seed: 1, numRuns: 300 },
  );
});
