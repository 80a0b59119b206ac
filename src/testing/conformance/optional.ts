import { deepEqual, equal, match } from 'node:assert/strict';
import type { Arrival, FeedCounts, StatusStorage } from '../../storage/contract.ts';
import { getArrival, getFeedCounts, updateState } from '../../storage/optional.ts';
import { at, type Checks, idsIn, insert, series, status, timeline } from './samples.ts';

const DAY = 86_400_000;

async function countsIn(storage: StatusStorage, since = 0, name = timeline): Promise<Record<string, FeedCounts>> {
  return Object.fromEntries(await getFeedCounts(storage, name, since));
}

/**
 * Checks of the optional methods. If a storage lacks a method, the fallback for that method is checked instead. If only
 * the router has a fallback, the check passes.
 */
export const OPTIONAL: Checks = {
  async 'updates of one value that are made at once all count'(storage) {
    if (!storage.updateState) return;
    const add = (): Promise<number> => updateState(storage, 'count', (count: number = 0) => count + 1);
    deepEqual((await Promise.all([add(), add(), add()])).sort(), [1, 2, 3]);
    equal(await storage.getState({ key: 'count' }), 3);
  },

  async 'the arrival of one status is the one in the log'(storage) {
    const statuses = [status('a'), status('語'.repeat(1000))];
    await storage.putStatuses({ timeline, mode: 'insert', statuses, origin: 'backfill', traces: [['one'], ['two']] });
    await insert(storage, [status('a', 1)], 'other');
    await storage.ackStatuses({ timeline, ids: 'a' });
    const log = await storage.getArrivals({ count: 9 });
    equal(log.length, 3);
    for (const arrival of log) deepEqual(await getArrival(storage, arrival.timeline, arrival.status.id), arrival);
  },

  async 'a status that is not in a timeline has no arrival there'(storage) {
    await insert(storage, series(2));
    await storage.deleteStatuses({ timeline, ids: '1' });
    equal(await getArrival(storage, timeline, '1'), undefined);
    equal(await getArrival(storage, timeline, '3'), undefined);
    equal(await getArrival(storage, 'other', '2'), undefined);
    await insert(storage, series(1));
    equal((await getArrival(storage, timeline, '1'))?.number, 3);
  },

  async 'the counts of feeds follow inserts, acks, edits and deletes'(storage) {
    await insert(storage, [status('1', 0, { feed: 'a' }), status('2', 0, { feed: 'a' }), status('3')]);
    await insert(storage, [status('4', 0, { feed: 'b', acked_at: at(1) })]);
    await insert(storage, [status('1', 0, { feed: 'c' })], 'other');
    deepEqual(await countsIn(storage), { a: { unacked: 2, starred: 0 } });
    deepEqual(await countsIn(storage, 0, 'unknown'), {});

    await storage.ackStatuses({ timeline, ids: '1' });
    await storage.unackStatuses({ timeline, ids: '4' });
    deepEqual(await countsIn(storage), { a: { unacked: 1, starred: 0 }, b: { unacked: 1, starred: 0 } });

    await storage.putStatuses({ timeline, mode: 'update', statuses: status('2', 0, { feed: 'b' }) });
    await storage.editStatuses({ timeline, ids: ['3'], edit: () => ({ status: status('3', 0, { feed: 'b' }) }) });
    deepEqual(await countsIn(storage), { b: { unacked: 3, starred: 0 } });

    await storage.deleteStatuses({ timeline, ids: null });
    deepEqual(await countsIn(storage), {});
    deepEqual(await countsIn(storage, 0, 'other'), { c: { unacked: 1, starred: 0 } });
  },

  async 'a star counts for its feed, acked or not, by the day on which its status arrived'(storage) {
    await insert(storage, [status('1', 0, { feed: 'a', starred: true, acked_at: at(1) })]);
    const [{ arrivedAt = 0 } = {}] = await storage.getArrivals({ count: 1 });
    const nextDay = (Math.floor(arrivedAt / DAY) + 1) * DAY;
    deepEqual(await countsIn(storage, nextDay - 1), { a: { unacked: 0, starred: 1 } });
    deepEqual(await countsIn(storage, nextDay), {});
    await storage.putStatuses({ timeline, mode: 'update', statuses: status('1', 0, { feed: 'a', acked_at: at(1) }) });
    deepEqual(await countsIn(storage), {});
  },

  async 'moved statuses keep their places in the log, their acks and their counts'(storage) {
    if (!storage.moveStatuses) return;
    const statuses = [status('1', 1, { feed: 'a', level: 2 }), status('2', 2)];
    await storage.putStatuses({ timeline, mode: 'insert', statuses, origin: 'backfill', traces: [['one'], ['two']] });
    await storage.ackStatuses({ timeline, ids: '2' });
    const log = await storage.getArrivals({ count: 9 });
    const counts = await storage.getUnackedCounts({ timeline });

    equal(await storage.moveStatuses({ from: timeline, to: 'other', retrace: (trace) => ({ was: trace }) }), 2);
    deepEqual(
      await storage.getArrivals({ count: 9 }),
      log.map((arrival) => ({ ...arrival, timeline: 'other', trace: { was: arrival.trace } })),
    );
    equal(await storage.getLastArrival(), 2);
    deepEqual(await idsIn(storage), []);
    deepEqual(await idsIn(storage, {}, 'other'), ['1', '2']);
    deepEqual(await storage.getUnackedCounts({ timeline: 'other' }), counts);
    equal((await storage.getUnackedCounts({ timeline })).total, 0);
    deepEqual(await countsIn(storage), {});
    deepEqual(await countsIn(storage, 0, 'other'), { a: { unacked: 1, starred: 0 } });
  },

  async 'a move spares the arrivals above upTo, and can be repeated'(storage) {
    if (!storage.moveStatuses) return;
    await insert(storage, series(3));
    const args = { from: timeline, to: 'other', upTo: 2, retrace: (trace: unknown) => trace };
    equal(await storage.moveStatuses(args), 2);
    equal(await storage.moveStatuses(args), 0);
    deepEqual(await idsIn(storage), ['3']);
    deepEqual(await idsIn(storage, {}, 'other'), ['2', '1']);
  },

  async 'a move onto an id that is taken keeps both statuses'(storage) {
    if (!storage.moveStatuses) return;
    await insert(storage, [{ ...status('a', 2), text: 'moved' }]);
    await insert(storage, [{ ...status('a', 1), text: 'there' }], 'other');
    equal(await storage.moveStatuses({ from: timeline, to: 'other', retrace: (trace) => trace }), 1);
    const [moved, there] = await storage.getStatuses({ timeline: 'other' });
    deepEqual([moved?.text, there?.text, there?.id], ['moved', 'there', 'a']);
    match(moved?.id ?? '', /^a.+/);
  },

  async 'a delete that calls record does so for each status that goes, and stores what it gives'(storage) {
    await insert(storage, series(3));
    const log = await storage.getArrivals({ count: 9 });
    const recorded: Arrival[] = [];
    const count = await storage.deleteStatuses({
      timeline,
      ids: ['1', '2', 'unknown'],
      where: ({ id }) => id !== '2',
      record(arrival) {
        recorded.push(arrival);
        return [{ key: `gone/${arrival.status.id}`, value: arrival.number }];
      },
    });
    equal(count, 1);
    deepEqual(await idsIn(storage), ['3', '2']);
    if (recorded.length === 0) return;
    deepEqual(recorded, log.slice(0, 1));
    deepEqual(await storage.listState({ prefix: 'gone/', count: 9 }), [{ key: 'gone/1', value: 1 }]);

    await storage.deleteStatuses({
      timeline,
      ids: null,
      record: ({ status: { id } }) => [{ key: `gone/${id}`, value: 0 }],
    });
    deepEqual(
      (await storage.listState({ prefix: 'gone/', count: 9 })).map(({ key }) => key),
      ['gone/1', 'gone/2', 'gone/3'],
    );
  },
};
