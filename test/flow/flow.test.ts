import { BusyError, Flow, type FlowOptions } from 'busybird';
import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { recordingLog } from '../support/router.ts';

function sampleFlow(options: FlowOptions = {}) {
  const clock = new TestClock();
  const { log, logs } = recordingLog();
  return { flow: new Flow<string[]>({ clock, log, ...options }), clock, logs };
}

test('each filter gets the result of the one before, however it answers', async () => {
  const { flow, clock } = sampleFlow();
  expect(await flow.execute(['none'])).toEqual(['none']);
  flow.add((data, done) => done([...data, 'done']));
  flow.add((data) => [...data, 'returned']);
  flow.add(async (data) => [...data, 'promised']);
  expect(await flow.execute([])).toEqual(['done', 'returned', 'promised']);
  expect(clock.pending).toBe(0);
});

test.each([
  [undefined, ['a']],
  [3, ['a', 'b', 'c']],
])('with concurrency %s, %j start and the others wait in order', async (concurrency, first) => {
  const { flow, clock } = sampleFlow({ concurrency });
  const started: string[] = [];
  flow.add((data, done) => {
    started.push(...data);
    clock.after(10, () => done(data));
  });
  const results = Promise.all([...'abcde'].map((letter) => flow.execute([letter])));
  await clock.advance(9);
  expect(started).toEqual(first);
  await clock.advance(50);
  expect(started).toEqual([...'abcde']);
  expect((await results).flat()).toEqual([...'abcde']);
  expect(flow.size).toBe(0);
});

test('a full queue refuses a batch, and takes one again when there is room', async () => {
  const { flow, clock } = sampleFlow({ queueLimit: 1 });
  flow.add((data, done) => clock.after(10, () => done(data)));
  const accepted = [flow.execute(['a']), flow.execute(['b'])];
  await expect(flow.execute(['c'])).rejects.toThrow(BusyError);
  await clock.advance(10);
  accepted.push(flow.execute(['d']));
  await clock.advance(20);
  expect((await Promise.all(accepted)).flat()).toEqual([...'abd']);
});

test.each([
  ['throws', () => JSON.parse('{'), /^error: filter 1 was skipped: .*JSON/],
  ['rejects', () => Promise.reject(new Error('no')), /^error: filter 1 was skipped: no/],
  ['gives no list', () => 42, /^warn: .*it gave 42/],
  ['promises nothing', async () => {}, /^warn: .*it gave undefined/],
  ['never answers', () => new Promise(() => {}), /^error: .*timed out after 30s/],
])('a filter that %s is logged and skipped', async (_, filter, line) => {
  const { flow, clock, logs } = sampleFlow();
  flow.add(filter);
  flow.add((data) => [...data, 'next']);
  const result = flow.execute(['a']);
  await clock.advance(30_000);
  expect(await result).toEqual(['a', 'next']);
  expect(logs).toEqual([expect.stringMatching(line)]);
});

test("a filter's timeout wins over the flow's, and time in the queue does not count", async () => {
  const { flow, clock, logs } = sampleFlow({ timeout: 5 });
  flow.add((data, done) => clock.after(10, () => done([...data, 'patient'])), { timeout: 11 });
  flow.add((_, done) => clock.after(10, () => done(['late'])));
  const results = Promise.all([flow.execute([]), flow.execute([])]);
  await clock.advance(100);
  expect(await results).toEqual([['patient'], ['patient']]);
  expect(logs).toEqual(Array(2).fill('error: filter 2 was skipped: timed out after 5ms'));
});

test('a filter cannot be added while a batch is inside', async () => {
  const { flow } = sampleFlow();
  flow.add(async (data) => data);
  const result = flow.execute([]);
  expect(() => flow.add((data) => data)).toThrow('while a batch is in the flow');
  await result;
  expect(() => flow.add((data) => data)).not.toThrow();
});

test.each([{ concurrency: 0 }, { concurrency: NaN }, { queueLimit: -1 }, { timeout: 0 }])(
  '%o is refused',
  (options) => {
    expect(() => new Flow(options)).toThrow(`${Object.keys(options)} must be`);
  },
);
