import { expect, onTestFinished, test, vi } from 'vitest';
import { timeOrderedUuid } from '../../src/system/uuid.ts';

test('ids are of version 7 and keep rising, while the clock stands still or goes back', () => {
  const now = vi.spyOn(Date, 'now');
  onTestFinished(() => now.mockRestore());
  const ids = [2e12, 1e12, 2e12 + 9].flatMap((time) => {
    now.mockReturnValue(time);
    return Array.from({ length: 5000 }, timeOrderedUuid);
  });
  const VERSION_7 = /^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/;
  expect(ids.filter((id) => !VERSION_7.test(id))).toEqual([]);
  expect([...new Set(ids)].sort()).toEqual(ids);
});
