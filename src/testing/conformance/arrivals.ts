import { deepEqual, equal, ok } from 'node:assert/strict';
import type { ArrivalArgs } from '../../storage/contract.ts';
import { at, type Checks, insert, series, status, timeline } from './samples.ts';

const SELECTIONS: [Partial<ArrivalArgs>, number[]][] = [
  [{}, [1, 2, 3, 4, 5]],
  [{ count: 0 }, []],
  [{ after: 1, count: 2 }, [2, 3]],
  [{ after: 5 }, []],
  [{ after: 1, before: 4 }, [2, 3]],
  [{ after: 4, before: 2 }, []],
  [{ newestFirst: true, count: 2 }, [5, 4]],
  [{ newestFirst: true, after: 1, before: 4 }, [3, 2]],
  [{ timelines: ['other'], count: 1 }, [4]],
  [{ timelines: ['other', timeline, 'unknown'] }, [1, 2, 3, 4, 5]],
  [{ timelines: [] }, []],
  [{ ackState: 'acked' }, [2]],
  [{ ackState: 'unacked', timelines: [timeline], count: 2 }, [1, 3]],
];

export const ARRIVALS: Checks = {
  async 'inserts are numbered from 1, across timelines, in the order given'(storage) {
    equal(await storage.getLastArrival(), 0);
    await insert(storage, [status('new', 9), status('old', 1)]);
    await insert(storage, [status('old')], 'other');
    await storage.putStatuses({ timeline, mode: 'upsert', statuses: [status('new'), status('last')] });
    await insert(storage, [status('last')]);
    const log = await storage.getArrivals({ count: 9 });
    deepEqual(
      log.map((arrival) => `${arrival.number} ${arrival.timeline} ${arrival.status.id}`),
      ['1 home new', '2 home old', '3 other old', '4 home last'],
    );
    equal(await storage.getLastArrival(), 4);
  },

  async 'the log is read by range, timeline and ack state, in either direction'(storage) {
    await insert(storage, series(3));
    await insert(storage, series(2), 'other');
    await storage.ackStatuses({ timeline, ids: '2' });
    for (const [args, numbers] of SELECTIONS) {
      const log = await storage.getArrivals({ count: 9, ...args });
      deepEqual([args, log.map(({ number }) => number)], [args, numbers]);
    }
  },

  async 'an arrival keeps how it came, and shows the status as it is now'(storage) {
    await insert(storage, [status('a')]);
    await storage.putStatuses({
      timeline,
      mode: 'insert',
      statuses: status('b', 0, { acked_at: at(1) }),
      origin: 'import',
    });
    await storage.putStatuses({ timeline, mode: 'insert', statuses: status('c'), origin: 'backfill' });
    const before = await storage.getArrivals({ count: 9 });
    deepEqual(
      before.map(({ origin }) => origin),
      ['live', 'import', 'backfill'],
    );
    deepEqual(
      before.map(({ arrivedAcked }) => arrivedAcked),
      [false, true, false],
    );
    ok(before.every(({ arrivedAt }) => Number.isFinite(arrivedAt)));

    const statuses = [status('a', 5, { acked_at: at(6) }), status('b', 5), status('c', 5)];
    await storage.putStatuses({ timeline, mode: 'update', statuses });
    deepEqual(
      await storage.getArrivals({ count: 9 }),
      before.map((old, index) => ({ ...old, status: statuses[index] })),
    );
  },

  async 'a delete spares what its condition says no to'(storage) {
    await insert(storage, series(3));
    equal(await storage.deleteStatuses({ timeline, ids: null, where: ({ id }) => id !== '2' }), 2);
    equal((await storage.getArrivals({ count: 3 })).map(({ status }) => status.id).join(), '2');
  },

  async 'a deleted status leaves the log, and its number is not used again'(storage) {
    await insert(storage, series(2));
    await storage.deleteStatuses({ timeline, ids: null });
    equal(await storage.getLastArrival(), 2);
    await insert(storage, series(1));
    deepEqual(
      (await storage.getArrivals({ count: 1 })).map(({ number }) => number),
      [3],
    );
  },

  async 'a trace stays beside its status until an update brings another'(storage) {
    await insert(storage, series(1));
    await storage.putStatuses({
      timeline,
      mode: 'insert',
      statuses: series(3),
      traces: ['ignored', { step: '語' }, 0],
    });
    await storage.putStatuses({ timeline, mode: 'update', statuses: status('2') });
    await storage.ackStatuses({ timeline });
    const traces = async (): Promise<unknown[]> => (await storage.getArrivals({ count: 9 })).map(({ trace }) => trace);
    deepEqual(await traces(), [undefined, { step: '語' }, 0]);
    await storage.putStatuses({ timeline, mode: 'update', statuses: status('2'), traces: [['new']] });
    deepEqual(await traces(), [undefined, ['new'], 0]);
  },
};
