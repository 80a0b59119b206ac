import { futureOf, Main } from 'busybird';
import { expect, test } from 'vitest';

type Args = { results: unknown[]; callback: (...results: unknown[]) => void };

const legacy = {
  async later({ results, callback }: Args) {
    setImmediate(callback, ...results);
  },
  broken() {
    throw this;
  },
};

test("the callback's results fulfil it", async () => {
  expect(await futureOf(legacy, 'later', { results: [null, 1], callback: 'replaced' })).toBe(1);
  expect(await futureOf(legacy, 'later', { results: ['', 1, 2] })).toEqual([1, 2]);
});

test("the callback's error is told from an exception", async () => {
  await expect(futureOf(legacy, 'later', { results: ['no'] })).rejects.toMatchObject({
    cause: 'no',
    isNormalError: true,
  });
  await expect(futureOf(legacy, 'broken')).rejects.toBe(legacy);
  await expect(futureOf(legacy, 'absent')).rejects.toThrow('no method named "absent"');
});

test("it takes a timeline's methods, as in the original", async () => {
  const timeline = new Main().timeline('home');
  expect(await futureOf(timeline, 'addStatuses', { statuses: {} })).toBe(1);
  expect(await futureOf(timeline, 'ackStatuses')).toBe(1);
});
