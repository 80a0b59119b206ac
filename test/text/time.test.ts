import { expect, test } from 'vitest';
import { formatTime } from '../../src/text/time.ts';

const TIME = Date.parse('2020-03-02T10:04:05.678Z');
const plain = (text: string) => text.replaceAll('\u202f', ' ');

test.for([
  ['%Y-%m-%d %H:%M:%S %z', '2020-03-02 19:04:05 +0900'],
  ['%F %T|%D %R|%r', '2020-03-02 19:04:05|03/02/20 19:04|07:04:05 PM'],
  ['%a %A %b %B %h %P', 'Mon Monday Mar March Mar pm'],
  ['%e|%k|%l|%-d|%_m|%0e|%^a', ' 2|19| 7|2| 3|02|MON'],
  ['%C %y %j %u %w %U %W %V', '20 20 062 1 1 09 09 10'],
  ['%s %3N %N', '1583143445 678 678000000'],
  ['100%% %%Y %Q%n%t%', '100% %Y %Q\n\t%'],
  [undefined, 'Mar 2, 2020 (Mon) 7:04:05 PM JST'],
])('writes %s', ([format, expected]) => {
  expect(plain(formatTime(TIME, { zone: 'Asia/Tokyo', format, locale: 'C' }))).toBe(expected);
});

test.for([
  ['UTC', '10:04 UTC'],
  ['-03:30', '06:34 -0330'],
  ['America/New_York', '05:04 EST'],
  ['Europe/Berlin', '11:04 CET'],
  ['Asia/Kathmandu', '15:49 +0545'],
])('names the zone %s', ([zone, expected]) => {
  expect(formatTime(TIME, { zone, format: '%R %Z' })).toBe(expected);
});

test.for([
  ['ja_JP.UTF-8', '月曜日 3月'],
  ['de-DE', 'Montag März'],
  ['POSIX', 'Monday March'],
  ['no such locale', 'Monday March'],
])('speaks %s', ([locale, expected]) => {
  expect(formatTime(TIME, { zone: 'UTC', format: '%A %B', locale })).toBe(expected);
});

test('an ISO week may belong to the year before', () => {
  expect(formatTime(Date.parse('2021-01-01'), { zone: 'UTC', format: '%G %g %V' })).toBe('2020 20 53');
});

test('an unknown zone is named in the error', () => {
  expect(() => formatTime(TIME, { zone: 'Mars/Olympus' })).toThrow('Mars/Olympus');
});
