import { expect, test } from 'vitest';
import { dueTime, waitsAfter } from '../../../src/runtime/inputs/timing.ts';

const HOUR = 3_600_000;

test('hints stretch the default interval up to a ceiling, but not `every`', () => {
  const record = { failures: 0, polledAt: 0 };
  expect(dueTime({ ...record, ttl: 1 }, undefined, 0)).toBe(HOUR / 2);
  expect(dueTime({ ...record, maxAge: 2 * HOUR }, undefined, 0)).toBe(2 * HOUR);
  expect(dueTime({ ...record, ttl: 99 * HOUR }, undefined, 0)).toBe(12 * HOUR);
  expect(dueTime({ ...record, ttl: 99 * HOUR }, (last) => last + 5, 0)).toBe(5);
});

test('a clock that was set back does not stop the polls', () => {
  expect(dueTime({ failures: 1, polledAt: 999 * HOUR, heldUntil: 1000 * HOUR }, undefined, 7)).toBe(7);
});

test('the back-off has a ceiling', () => {
  const { retryAt } = waitsAfter(new Error('down'), 5000, undefined, 0);
  expect(retryAt).toBeGreaterThan(4 * HOUR);
  expect(retryAt).toBeLessThanOrEqual(6 * HOUR);
});
