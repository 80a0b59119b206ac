import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { Limiter } from '../../src/system/limiter.ts';

test('a task that waits for its group lets others by, and a failure frees its place', async () => {
  const [clock, limiter] = [new TestClock(0), new Limiter(2, 1)];
  const started: string[] = [];
  const task = (group: string) => () => {
    started.push(`${group} at ${clock.now()}`);
    return new Promise((_, reject) => clock.after(10, reject));
  };
  const all = Promise.allSettled([...'aabc'].map((group) => limiter.run(group, task(group))));
  await clock.advance(20);
  await all;
  expect(started).toEqual(['a at 0', 'b at 0', 'c at 10', 'a at 10']);
});
