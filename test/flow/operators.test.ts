import { keepStatus, mapBatch, mapStatus, type Status } from 'busybird';
import fc from 'fast-check';
import { from, lastValueFrom, of, pipe, toArray } from 'rxjs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { letters, sampleTimeline, shout } from '../timeline/sample.ts';

const FAILURES: [string, (status: Status) => unknown][] = [
  ['throws', (status) => JSON.parse(Object.assign(status, { text: 'spoilt' }).text)],
  ['rejects', () => Promise.reject(new Error('no'))],
  ['hangs', () => new Promise(() => {})],
];

test.each<(typeof FAILURES)[number]>([
  ...FAILURES,
  ['returns nothing', () => {}],
  ['returns a number', async () => 7],
  ['returns an Observable', (status) => of(status)],
  ['returns a Response', async () => new Response('text')],
  ['returns a bad level', (status) => ({ ...status, busybird: { level: 'high' } })],
  ['returns a cycle', (status) => Object.assign(status, { self: status })],
  ['returns a good status and a bad one', () => [{ text: 'good' }, { id: {} }]],
])('under mapStatus, a call that %s affects only its status', async (_, bad) => {
  const { timeline, texts, logs, clock } = sampleTimeline();
  timeline.addFilter(mapStatus((status) => (status.id === 'b' ? (bad(status) as Status) : shout(status))));
  const adding = timeline.add(letters('abc'));
  await clock.advance(30_000);
  await adding;
  expect([await texts(), logs]).toEqual([[...'AbC'], [expect.stringContaining('1 of 3 statuses passed on')]]);
});

test.each(FAILURES)('under keepStatus, a call that %s keeps only its status', async (_, bad) => {
  const { timeline, texts, clock } = sampleTimeline();
  timeline.addFilter(keepStatus(async (status) => (status.id === 'b' ? bad(status) : status.id === 'd')));
  const adding = timeline.add(letters('abcd'));
  await clock.advance(30_000);
  await adding;
  expect(await texts()).toEqual([...'bd']);
});

test('order is kept and the limit is reached but not passed, however long each call takes', async () => {
  const delays = fc.array(fc.integer({ min: 1, max: 29_000 }), { maxLength: 12 });
  const property = fc.asyncProperty(delays, fc.integer({ min: 1, max: 5 }), async (waits, concurrency) => {
    const { timeline, texts, clock, logs } = sampleTimeline();
    let [running, most] = [0, 0];
    const slow = async (status: Status) => {
      most = Math.max(most, ++running);
      await new Promise<void>((resolve) => clock.after(Number(status.wait), resolve));
      running -= 1;
      return shout(status);
    };
    timeline.addFilter(mapStatus(slow, { concurrency }));
    const adding = timeline.add(waits.map((wait, index) => ({ text: `n${index}`, wait })));
    await clock.advance(400_000);
    await adding;
    expect(await texts()).toEqual(waits.map((_, index) => `N${index}`));
    expect([most, logs]).toEqual([Math.min(concurrency, waits.length), []]);
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test('a function that always hangs is given up on, and its signal aborts', async () => {
  const { timeline, clock } = sampleTimeline();
  const signals: AbortSignal[] = [];
  timeline.addFilter(mapStatus((_, { signal }) => new Promise(() => signals.push(signal))));
  const adding = timeline.add(letters('abcdefgh'));
  await clock.advance(90_000);
  expect(await adding).toBe(8);
  expect(signals.map(({ aborted }) => aborted)).toEqual([true, true, true]);
});

test('mapStatus gives none, one or many, also inside a pipe', async () => {
  const { timeline, texts } = sampleTimeline();
  const vary = mapStatus(async (status) => ({ a: [], b: [status, { text: 'extra' }] })[`${status.id}`] ?? status);
  timeline.addFilter(
    pipe(
      vary,
      mapStatus(shout),
      mapBatch((statuses) => statuses.reverse()),
    ),
  );
  await timeline.add(letters('abc'));
  expect(await texts()).toEqual(['C', 'EXTRA', 'B']);
});

test('outside a timeline, a failure goes to the console', async () => {
  const error = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => error.mockRestore());
  const fussy = mapStatus((status) => (status.id === 'a' ? Promise.reject(new Error('no')) : shout(status)));
  const results = await lastValueFrom(from(letters('ab')).pipe(fussy, toArray()));
  expect(results.map(({ text }) => text)).toEqual([...'aB']);
  expect(error.mock.calls).toEqual([['a status passed on unfiltered: no']]);
});

test.each([0, NaN])('a concurrency of %d is refused', (concurrency) => {
  expect(() => mapStatus(shout, { concurrency })).toThrow('concurrency must be 1 or more');
});
