import { BadInputError, MemoryStorage, Timeline, type UnackedCounts } from 'busybird';
import { expect, test, vi } from 'vitest';
import { letters, sampleTimeline } from './sample.ts';

test('a timeline needs a name and a storage', () => {
  expect(() => new Timeline({ name: '', storage: new MemoryStorage() })).toThrow('needs a name');
  expect(() => new Timeline({ name: 'home' } as never)).toThrow('needs a storage');
});

test("only id and created_at are filled in, and the caller's objects stay as they are", async () => {
  const { timeline, arrived } = sampleTimeline();
  timeline.addFilter((statuses) => statuses.map((status) => Object.assign(status, { seen: true })));
  const given = { own: { list: [1] } };
  expect(await timeline.addStatuses({ statuses: [given, given] })).toBe(2);
  const id = expect.stringMatching(/^busybird:\/\/home\/[\dA-F-]{36}$/);
  expect(await arrived()).toEqual(
    Array(2).fill({ ...given, seen: true, id, created_at: 'Mon Jan 01 00:00:00 +0000 2024' }),
  );
  expect(given).toEqual({ own: { list: [1] } });
});

test('0 and the empty string are ids, and the first of a repeated id wins', async () => {
  const { timeline, arrived } = sampleTimeline();
  expect(await timeline.add([{ id: 0 as never, text: 'first' }, { id: '' }, { id: '0' }])).toBe(2);
  expect(await arrived()).toMatchObject([{ id: '0', text: 'first' }, { id: '' }]);
});

test('neither a bad status nor a failed commit stores anything or blocks the next batch', async () => {
  const { timeline, storage, texts } = sampleTimeline();
  await expect(timeline.add([{ id: 'a' }, { id: 'b', created_at: 'soon' }])).rejects.toThrow(
    'status 2 (id "b"): created_at',
  );
  vi.spyOn(storage, 'putStatuses').mockRejectedValueOnce(new Error('disk full'));
  await expect(timeline.add(letters('c'))).rejects.toThrow('disk full');
  await timeline.add(letters('d'));
  expect(await texts()).toEqual(['d']);
});

test('statuses are acked, paged, updated past the filters and deleted', async () => {
  const { timeline } = sampleTimeline();
  await timeline.add(letters('abcd'));
  expect(await timeline.ackStatuses({ maxId: 'b', ids: 'd' })).toBe(3);
  const page = await timeline.getStatuses({ ackState: 'acked', maxId: 'b', count: 1 });
  expect(page).toMatchObject([{ id: 'b', busybird: { acked_at: 'Mon Jan 01 00:00:00 +0000 2024' } }]);

  timeline.addFilter(() => []);
  const statuses = [{ ...page[0], busybird: { acked_at: null, level: 2 } }, { id: 'new' }];
  expect(await timeline.putStatuses({ mode: 'update', statuses })).toBe(1);
  expect(await timeline.putStatuses({ mode: 'insert', statuses })).toBe(1);
  expect(await timeline.putStatuses({ mode: 'upsert', statuses })).toBe(2);
  expect(await timeline.getUnackedCounts()).toEqual({ total: 3, 0: 2, 2: 1 });
  expect(await timeline.ackStatuses()).toBe(3);

  await expect(timeline.deleteStatuses({} as never)).rejects.toThrow(BadInputError);
  expect(await timeline.deleteStatuses({ ids: 'a' })).toBe(1);
  expect(await timeline.deleteStatuses({ ids: null })).toBe(4);
});

test.each([{ id: 'a' }, { max_id: 'a' }, ['a'], 'a', null].map((args) => [args]))(
  'ackStatuses(%j) acks nothing',
  async (args) => {
    const { timeline } = sampleTimeline();
    await timeline.add(letters('ab'));
    await expect(timeline.ackStatuses(args as never)).rejects.toThrow(BadInputError);
    expect(await timeline.getUnackedCounts()).toEqual({ total: 2, 0: 2 });
  },
);

test('contains takes ids and statuses mixed', async () => {
  const { timeline } = sampleTimeline();
  await timeline.add(letters('ab'));
  expect(await timeline.contains({ query: ['a', { id: 'b' }, 'c', { text: 'no id' }] })).toEqual({
    contained: ['a', { id: 'b' }],
    notContained: ['c', { text: 'no id' }],
  });
});

test('a watch fires on each change that breaks its assumption, until it is cancelled', async () => {
  const { timeline, clock } = sampleTimeline();
  const seen: UnackedCounts[] = [];
  const watch = timeline.watchUnackedCounts({ assumed: { 1: 0 } }).subscribe((counts) => seen.push(counts));
  for (const level of [0, 1, 1]) {
    await timeline.add({ busybird: { level } });
    await clock.advance(0);
  }
  watch.unsubscribe();
  await timeline.add({ busybird: { level: 1 } });
  await clock.advance(0);
  expect(seen).toEqual([
    { total: 2, 0: 1, 1: 1 },
    { total: 3, 0: 1, 1: 2 },
  ]);
});

test.each([{}, { total: 1 }, { junk: 0 }])(
  'a watch that assumes %j of an empty timeline fires at once',
  async (assumed) => {
    const { timeline, clock } = sampleTimeline();
    const next = vi.fn();
    timeline.watchUnackedCounts({ assumed }).subscribe(next);
    await clock.advance(0);
    expect(next.mock.calls).toEqual([[{ total: 0 }]]);
  },
);
