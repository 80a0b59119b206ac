import { parseJson, stringifyJson } from 'busybird';
import { expect, test } from 'vitest';
import { normalizeStatuses } from '../../src/status/normalize.ts';

test('ids, dates and levels get one spelling', () => {
  const date = 'Thu Jan 01 00:00:00 +0000 1970';
  expect(
    normalizeStatuses({ id: 7, created_at: new Date(0), busybird: { level: '3', acked_at: '1970-01-01' } }),
  ).toEqual([{ id: '7', created_at: date, busybird: { level: 3, acked_at: date } }]);
});

test('long integers keep their digits, in an id as a string and elsewhere as a number', () => {
  const rest = '"reply":[-9007199254740993,0.12345678901234566],"text":"\\" 12345678901234567890"}';
  const statuses = normalizeStatuses(parseJson(`{"id":18446744073709551615,${rest}`));
  expect(stringifyJson(statuses)).toBe(`[{"id":"18446744073709551615",${rest}]`);
});

test.each([
  [null, 'a status must be an object'],
  [new Map(), 'a status must be a plain object'],
  [{ id: {} }, 'id must be'],
  [{ created_at: new Date(NaN) }, 'created_at must be'],
  [{ busybird: [] }, 'busybird must be'],
  [{ busybird: { level: 1.5 } }, 'busybird.level must be'],
  [{ busybird: { acked_at: 'soon' } }, 'busybird.acked_at must be'],
])('%o is refused by position and field', (status, message) => {
  expect(() => normalizeStatuses([{}, status])).toThrow(`status 2: ${message}`);
});
