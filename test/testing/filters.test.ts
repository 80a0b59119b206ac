import { defineFilter, inWindows, mapStatus } from 'busybird';
import { runFilter, startFilter, TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import dedupe from '../../plugins/filters/dedupe/index.ts';
import hold from '../../plugins/filters/hold.ts';

const HOUR = 3_600_000;
const filterOf = (create) => defineFilter({ name: 'own', description: 'For a test.', create });
const texts = (statuses) => statuses.map(({ text }) => text);
const refuseBad = mapStatus((status) => (status.text === 'bad' ? Promise.reject(new Error('no good')) : status));

test('a started filter remembers between batches, until its clock has moved far enough', async () => {
  const filter = startFilter(dedupe, { within: '1h' });
  const status = { text: 'a', busybird: { status_permalink: 'https://example.org/a' } };
  expect(await filter.send([status])).toEqual([status]);
  expect(await filter.send([status])).toEqual([]);
  expect(await filter.advance(2 * HOUR)).toEqual([]);
  expect(await filter.send([status])).toEqual([status]);
});

test('one advance closes each window at its own time, and calls need not wait for each other', async () => {
  const clock = new TestClock(0);
  const stamp = mapStatus((status) => ({ ...status, text: `${status.text}@${clock.now()}` }));
  const filter = startFilter(
    filterOf(() => inWindows({ by: ({ text }) => text, for: 100 }, stamp)),
    {},
    { clock },
  );
  const calls = [filter.send([{ text: 'a' }]), filter.advance(30), filter.send([{ text: 'b' }]), filter.advance(970)];
  expect((await Promise.all(calls)).map(texts)).toEqual([[], [], [], ['a@100', 'b@130']]);
  expect(clock.now()).toBe(1000);
});

test('an id that has come out can wait again', async () => {
  const filter = startFilter(hold, { for: '1h' });
  for (const text of ['a', 'b']) {
    expect(await filter.send([{ id: 'same', text }])).toEqual([]);
    expect(await filter.advance(HOUR)).toMatchObject([{ id: 'same', text }]);
  }
});

test('a call rejects if the filter fails, times out or has wrong options', async () => {
  const plain = startFilter(filterOf(() => refuseBad));
  await expect(plain.send([{ text: 'bad' }])).rejects.toThrow('no good');
  expect(await plain.send([{ text: 'fine' }])).toEqual([{ text: 'fine' }]);
  await expect(plain.advance('1h')).rejects.toThrow('advance takes a number of milliseconds, not "1h"');

  const late = filterOf(() => inWindows({ quiet: 10 }, refuseBad));
  const waiting = startFilter(late);
  await waiting.send([{ text: 'bad' }]);
  await expect(waiting.advance(10)).rejects.toThrow('no good');
  await expect(runFilter(late, {}, [{ text: 'bad' }])).rejects.toThrow('no good');

  const stuck = filterOf(() => mapStatus(() => new Promise(() => {})));
  await expect(startFilter(stuck, { timeout: '5ms' }).send([{}])).rejects.toThrow('timed out');
  await expect(startFilter(hold, { for: 'ever' }).send([{}])).rejects.toThrow('"ever" is not a duration');
});

test('stop aborts the plugin’s signal', async () => {
  let signal: AbortSignal;
  const create = (_, context) => {
    signal = context.signal;
    return refuseBad;
  };
  await startFilter(filterOf(create)).stop();
  expect(signal.aborted).toBe(true);
});

test.each([
  { for: '6h', keep: 'last' },
  { quiet: '1d', keep: 'last' },
  { until: '0 7 * * *', keep: 'last' },
])('runFilter gives what passes at once, and then what comes out of %j', async (options) => {
  const statuses = ['a', 'b', 'now'].map((text) => ({ text }));
  expect(texts(await runFilter(hold, { ...options, when: 'text != "now"' }, statuses))).toEqual(['now', 'b']);
});
