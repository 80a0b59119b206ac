import { sortStatuses } from 'busybird';
import { expect, test } from 'vitest';

test('unacked come first, then ack time and creation time decide, as instants; ties stay', () => {
  const [early, late] = ['Mon Mar 02 19:00:00 +0900 2020', 'Mon Mar 02 11:00:00 +0000 2020'];
  const statuses = Object.freeze([
    { id: 'f', created_at: late, busybird: { acked_at: early } },
    { id: 'e', created_at: early, busybird: { acked_at: late } },
    { id: 'c', created_at: early },
    { id: 'd', created_at: early, busybird: { acked_at: null, level: 9 } },
    { id: 'b', created_at: late },
    { id: 'a' },
  ]);
  expect(sortStatuses(statuses).map(({ id }) => id)).toEqual([...'abcdef']);
});
