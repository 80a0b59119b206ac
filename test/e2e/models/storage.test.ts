import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatDate } from '../../../src/status/date.ts';
import { LmdbStorage } from '../../../src/storage/lmdb/lmdb-storage.ts';
import { TestClock } from '../../../src/system/test-clock.ts';
import { folderWith } from '../../support/folder.ts';
import { NaiveStorage } from './naive-storage.ts';

const START = Date.UTC(2024, 0, 1);
const LONG = 'x'.repeat(1882);

const maybe = <T>(value: fc.Arbitrary<T>) => fc.option(value, { nil: undefined, freq: 2 });
const id = fc.constantFrom(
  '',
  '\0',
  '9',
  '10',
  '😀',
  '\uffff',
  '\ud800',
  LONG,
  `${LONG}a`,
  `${LONG}😀`,
  `${LONG}\uffff`,
);
const ids = fc.array(id, { maxLength: 4 });
const date = fc
  .tuple(fc.nat(2), fc.constantFrom(0, 540, -210))
  .map(([second, offset]) => formatDate(START + second * 1000, offset));
const status = fc.record({
  id,
  created_at: fc.option(date, { nil: undefined }),
  text: fc.string({ unit: 'binary' }),
  busybird: maybe(fc.record({ level: maybe(fc.integer({ min: -1, max: 2 })), acked_at: maybe(date) })),
});
const step = fc.record({
  kind: fc.constantFrom('insert', 'insert', 'upsert', 'update', 'ack', 'ack', 'unack', 'delete', 'tick', 'reopen'),
  timeline: fc.constantFrom('home', 'home', 'other'),
  statuses: fc.array(status, { maxLength: 6 }),
  ids: fc.option(ids, { nil: undefined }),
  maxId: maybe(id),
  ackState: fc.constantFrom('any', 'acked', 'unacked'),
  count: fc.nat(5),
});

test('LMDB agrees with a naive model over random operations', async () => {
  const property = fc.asyncProperty(fc.array(step, { maxLength: 40, size: 'max' }), async (steps) => {
    const options = { path: folderWith(), clock: new TestClock(START) };
    const model = new NaiveStorage();
    let storage = new LmdbStorage(options);
    try {
      for (const { kind, timeline, statuses, ids, maxId, ackState, count } of steps) {
        if (kind === 'tick') await options.clock.advance(1000);
        else if (kind === 'reopen') storage = await storage.close().then(() => new LmdbStorage(options));
        else if (kind === 'ack') {
          expect(await storage.ackStatuses({ timeline, ids, maxId })).toBe(
            model.ack(timeline, options.clock.now(), ids, maxId),
          );
        } else if (kind === 'unack') {
          expect(await storage.unackStatuses({ timeline, ids: ids ?? [] })).toBe(model.unack(timeline, ids ?? []));
        } else if (kind === 'delete') {
          expect(await storage.deleteStatuses({ timeline, ids: ids ?? null })).toBe(
            model.delete(timeline, ids ?? null),
          );
        } else
          expect(await storage.putStatuses({ timeline, mode: kind, statuses })).toBe(
            model.put(timeline, kind, statuses),
          );

        expect(await storage.getStatuses({ timeline })).toEqual(model.get(timeline));
        expect(await storage.getStatuses({ timeline, ackState, maxId, count })).toEqual(
          model.get(timeline, ackState, maxId, count),
        );
        expect(await storage.getUnackedCounts({ timeline })).toEqual(model.counts(timeline));
        expect((await storage.getTimelineSizes()).get(timeline) ?? 0).toBe(model.get(timeline).length);
      }
      const log = await storage.getArrivals({ count: Infinity });
      expect(log.map(({ number, timeline, status }) => ({ number, timeline, status }))).toEqual(model.log);
      expect(await storage.getLastArrival()).toBe(model.last);
    } finally {
      await storage.close();
    }
  });
  await fc.assert(property, { seed: 20_240_101, numRuns: 40 });
});
