import { TestClock } from 'busybird/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { sleep, systemClock } from '../../src/system/clock.ts';
import { backOff, cronSchedule } from '../../src/system/schedule.ts';
import { offsetIn } from '../../src/system/zone.ts';

test('the system clock waits longer than setTimeout can', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const action = vi.fn();
  systemClock.after(2 ** 32, action);
  vi.advanceTimersByTime(2 ** 32 - 1);
  expect(action).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1);
  expect(action).toHaveBeenCalledOnce();
});

test('an aborted sleep ends and leaves no timer', async () => {
  const [clock, controller] = [new TestClock(), new AbortController()];
  const sleeping = sleep(clock, 1000, controller.signal);
  controller.abort();
  await sleeping;
  expect(clock.pending).toBe(0);
});

test.each([
  ['UTC', 0],
  ['+0900', 540],
  ['-03:30', -210],
  ['Europe/Berlin', 120],
])('%s is %d minutes east in July, for cron too', (zone, offset) => {
  const time = Date.UTC(2024, 6, 1);
  expect(offsetIn(zone, time)).toBe(offset);
  expect(cronSchedule('0 12 * * *', () => zone)(time)).toBe(time + (720 - offset) * 60_000);
});

test.each(['daily', '0 0 31 2 *'])('%s is no cron line', (line) => {
  expect(() => cronSchedule(line, () => 'UTC')).toThrow('is not a cron line');
});

test.each([
  [1, 100, 100],
  [3, 320, 400],
  [5000, 800, 1000],
])('after %d failures the wait is from %d to %d', (failures, least, most) => {
  expect(backOff(failures, 100, 1000)).toSatisfy((wait: number) => wait >= least && wait <= most);
});
