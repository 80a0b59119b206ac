import { BusyError, keepStatus, mapStatus, type Status } from 'busybird';
import { concatMap, distinct, filter, map, NEVER, pipe, take } from 'rxjs';
import { expect, test } from 'vitest';
import { letters, sampleTimeline, shout } from '../timeline/sample.ts';

test('filters of every kind run in the order added', async () => {
  const { timeline, texts, logs, clock } = sampleTimeline();
  const append = (suffix: string) => (status: Status) => ({ ...status, text: status.text + suffix });
  timeline.addFilter((statuses) => statuses.map(append('1')));
  timeline.addFilter(async (statuses) => statuses.map(append('2')));
  timeline.addFilter((statuses, done) => done(statuses.map(append('3'))), true);
  timeline.addFilterAsync((statuses, done) => setImmediate(done, statuses.map(append('4'))));
  timeline.addFilter(mapStatus(append('5')));
  timeline.addFilter(map((status) => ({ ...status, text: `${status.text}6` })));
  expect(await timeline.add(letters('ab'))).toBe(2);
  expect(await texts()).toEqual(['a123456', 'b123456']);
  expect([logs, clock.pending]).toEqual([[], 0]);
});

test('plain RxJS operators work, and start afresh on each batch', async () => {
  const { timeline, texts, logs } = sampleTimeline();
  timeline.addFilter(filter((status: Status) => status.id !== 'a'));
  timeline.addFilter(
    pipe(
      distinct((status: Status) => status.text),
      take(2),
    ),
  );
  timeline.addFilter((source) => source.pipe(concatMap(async (status) => shout(status))));
  await timeline.add(letters('abbcd'));
  await timeline.add(letters('efg'));
  expect([await texts(), logs]).toEqual([[...'BCEF'], []]);
});

test('filters see an empty batch, duplicates, and statuses without id or date', async () => {
  const { timeline } = sampleTimeline();
  const seen: Status[][] = [];
  timeline.addFilter((statuses) => {
    seen.push(structuredClone(statuses));
    return statuses;
  });
  const batches = [[], letters('aa'), [{ text: 'bare' }]];
  expect(await Promise.all(batches.map((batch) => timeline.add(batch)))).toEqual([0, 1, 1]);
  expect(seen).toEqual(batches);
});

const spoil = (statuses: Status[]) => {
  for (const status of statuses.splice(0)) status.text = 'spoilt';
  throw new Error('no');
};

test.each<[string, unknown, string]>([
  ['throws after changing its input', spoil, 'error'],
  ['rejects', () => Promise.reject(null), 'error'],
  ['never answers', () => new Promise(() => {}), 'error'],
  ['never completes', () => NEVER, 'error'],
  ['fails halfway', map((status: Status) => (status.id === 'b' ? spoil([status]) : shout(status))), 'error'],
  ['returns nothing', () => {}, 'warn'],
  ['returns a string', () => 'text', 'warn'],
  ['returns one status', () => ({ id: 'x' }), 'warn'],
  ['returns a list of null', () => [null], 'warn'],
  ['returns a list of promises', (statuses: Status[]) => statuses.map(async (status) => status), 'warn'],
  ['returns a list of dates', () => [new Date()], 'warn'],
  ['returns an unreadable date', () => [{ id: 'a', created_at: 'soon' }], 'warn'],
  ['returns what JSON cannot hold', () => [{ id: 'a', size: 1n }], 'warn'],
])('a filter that %s is logged and skipped, batch after batch', async (_, broken, level) => {
  const { timeline, texts, logs, clock } = sampleTimeline();
  timeline.addFilter(broken as never, { name: 'broken' });
  timeline.addFilter(mapStatus((status) => ({ ...status, text: `${status.text}!` })));
  const counts = Promise.all([timeline.add(letters('ab')), timeline.add(letters('b'))]);
  await clock.advance(60_000);
  expect(await counts).toEqual([2, 0]);
  expect(await texts()).toEqual(['a!', 'b!']);
  expect(logs).toEqual(Array(2).fill(expect.stringContaining(`${level}: filter "broken" of timeline home failed`)));
});

test('only the first call of done counts, and only before the timeout', async () => {
  const { timeline, texts, logs, clock } = sampleTimeline({ timeout: 100 });
  timeline.addFilterAsync((statuses, done) => {
    done(statuses.map(shout));
    done([]);
  });
  timeline.addFilterAsync((_, done) => clock.after(101, () => done([])));
  const adding = timeline.add(letters('a'));
  await clock.advance(99);
  expect(timeline.pendingBatches).toBe(1);
  await clock.advance(10);
  expect(await adding).toBe(1);
  expect([await texts(), logs]).toEqual([['A'], [expect.stringContaining('timed out after 100ms')]]);
});

test('with concurrency 2 a quick batch passes a slow one', async () => {
  const { timeline, texts, clock } = sampleTimeline({ concurrency: 2 });
  timeline.addFilterAsync((statuses, done) => clock.after(statuses[0]?.id === 'a' ? 100 : 1, () => done(statuses)));
  const adding = Promise.all(letters('abc').map((status) => timeline.add(status)));
  await clock.advance(100);
  await adding;
  expect(await texts()).toEqual([...'bca']);
});

test('a long queue drains in order, and what is past its limit is refused whole', async () => {
  const { timeline, texts, clock } = sampleTimeline();
  timeline.addFilter((statuses) => (statuses[0]?.text === '0' ? new Promise(() => {}) : statuses));
  const numbers = Array.from({ length: 1001 }, (_, index) => `${index}`);
  const adding = Promise.all(numbers.map((text) => timeline.add({ text })));
  await expect(timeline.add({ text: 'refused' })).rejects.toThrow(BusyError);
  await clock.advance(30_000);
  await adding;
  expect(await texts()).toEqual(numbers);
});

test('a drop is recorded with its filter and note, and a change is traced', async () => {
  const { timeline, storage } = sampleTimeline();
  timeline.addFilter(map(shout), { name: 'shout' });
  const onlyB = keepStatus((status, batch) => {
    batch.note(status, 'not b');
    return status.id === 'b';
  });
  timeline.addFilter(onlyB, { name: 'only b' });
  await timeline.add(letters('ab'));
  const changed = { filter: 'shout', action: 'changed', changes: [{ field: ['text'] }] };
  expect(await storage.getArrivals({ count: 9 })).toMatchObject([{ trace: [changed] }]);
  expect(await timeline.drops.list(9)).toMatchObject([
    { status: { id: 'a' }, steps: [changed, { filter: 'only b', action: 'dropped', note: 'not b' }] },
  ]);
});

test('what is no function is refused when it is added', () => {
  const { timeline } = sampleTimeline();
  expect(() => timeline.addFilter('shout' as never)).toThrow('a filter must be a function');
  expect(() => timeline.addFilterAsync(null as never)).toThrow('a filter must be a function');
});

const SPOILERS = {
  'a cycle': (status) => Object.assign(status, { self: status }),
  'a cycle in a copy': (status) => ({ ...status, list: ((list) => list.push(list) && list)([]) }),
  'a BigInt': (status) => ({ ...status, size: 1n }),
  'a getter that throws': (status) => Object.defineProperty(status, 'x', { enumerable: true, get: () => status.a.b }),
  'text in place of busybird': (status) => Object.assign(status, { busybird: 'high' }),
};

test.each(Object.keys(SPOILERS))('a filter that puts %s in a status is skipped, and nothing is lost', async (name) => {
  for (const filter of [mapStatus(SPOILERS[name]), map(SPOILERS[name]), (all) => all.map(SPOILERS[name])]) {
    const { timeline, logs } = sampleTimeline();
    timeline.addFilter(filter);
    expect(await timeline.add(letters('ab'))).toBe(2);
    const stored = await timeline.getStatuses();
    expect(stored.flatMap(Object.keys).filter((key) => !/^(id|text|created_at|busybird)$/.test(key))).toEqual([]);
    expect(logs).not.toEqual([]);
  }
});
