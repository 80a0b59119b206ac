import { deepEqual, rejects } from 'node:assert/strict';
import type { GetArgs } from '../../storage/contract.ts';
import { at, type Checks, idsIn, illegal, insert, series, status, timeline } from './samples.ts';

/** Statuses in shuffled order. In timeline order, their ids run from a to f. */
const SHUFFLED = [
  status('e', 8, { acked_at: at(10) }),
  status('b', 1, { level: 9 }),
  status('c', 3, { acked_at: at(20) }),
  status('f', 7, { acked_at: at(10) }),
  status('a', 2),
  status('d', 0, { acked_at: at(20) }),
];

const PAGES: [GetArgs, string][] = [
  [{}, 'abcdef'],
  [{ ackState: null, maxId: null, count: null }, 'abcdef'],
  [{ ackState: 'any', count: 'all' }, 'abcdef'],
  [{ ackState: 'unacked' }, 'ab'],
  [{ ackState: 'acked' }, 'cdef'],
  [{ count: 0 }, ''],
  [{ count: 3 }, 'abc'],
  [{ count: 99 }, 'abcdef'],
  [{ maxId: 'b', count: 3 }, 'bcd'],
  [{ maxId: 'f' }, 'f'],
  [{ maxId: 'b', ackState: 'unacked' }, 'b'],
  [{ maxId: 'd', ackState: 'acked', count: 2 }, 'de'],
  [{ maxId: 'b', ackState: 'acked' }, ''],
  [{ maxId: 'c', ackState: 'unacked' }, ''],
  [{ maxId: 'unknown' }, ''],
];

export const READING: Checks = {
  async 'a timeline that was never written to is empty'(storage) {
    deepEqual(await idsIn(storage), []);
    deepEqual(await storage.getUnackedCounts({ timeline }), { total: 0 });
    deepEqual([await storage.ackStatuses({ timeline }), await storage.deleteStatuses({ timeline, ids: null })], [0, 0]);
    deepEqual(await storage.getTimelineSizes(), new Map());
  },

  async 'pages run from unacked to acked, by ack time and then creation time'(storage) {
    await insert(storage, SHUFFLED);
    for (const [args, ids] of PAGES) deepEqual([args, (await idsIn(storage, args)).join('')], [args, ids]);
  },

  async 'getStatusesJson, if there is one, gives the same pages'(storage) {
    await insert(storage, [...SHUFFLED, { ...status('long', 1), text: '語'.repeat(50_000) }]);
    const pages = await Promise.all(PAGES.map(([args]) => storage.getStatusesJson?.({ timeline, ...args })));
    for (const [index, [args]] of PAGES.entries()) {
      const json = pages[index];
      if (json) deepEqual(JSON.parse(json.toString()), await storage.getStatuses({ timeline, ...args }));
    }
  },

  async 'dates are compared as instants, and a missing one is newest'(storage) {
    await insert(storage, [
      { id: 'tokyo', created_at: 'Mon Mar 02 19:00:00 +0900 2020' },
      { id: 'london', created_at: 'Mon Mar 02 11:00:00 +0000 2020' },
      { id: 'past', created_at: 'Mon Jan 01 00:00:00 +0000 1900' },
      { id: 'future', created_at: 'Fri Dec 31 23:59:59 +0000 9999' },
      { id: 'dateless' },
    ]);
    deepEqual(await idsIn(storage), ['dateless', 'future', 'london', 'tokyo', 'past']);
  },

  async 'a bad count, ack state or max id is refused'(storage) {
    for (const bad of [{ count: -1 }, { count: 1.5 }, { count: 'some' }, { ackState: 'read' }, { maxId: {} }]) {
      await rejects(idsIn(storage, illegal(bad)));
    }
  },

  async 'counts name each level that has unacked statuses'(storage) {
    const levels = [undefined, null, 0, -3, 12, 12];
    await insert(
      storage,
      levels.map((level, index) => status(`${index}`, 0, { level })),
    );
    await insert(storage, [status('read', 0, { level: 5, acked_at: at(1) })]);
    deepEqual(await storage.getUnackedCounts({ timeline }), { total: 6, 0: 3, '-3': 1, 12: 2 });
    await storage.ackStatuses({ timeline, ids: ['3', '4'] });
    deepEqual(await storage.getUnackedCounts({ timeline }), { total: 4, 0: 3, 12: 1 });
  },

  async 'contains sorts ids and statuses, as given and in order'(storage) {
    await insert(storage, series(3));
    await storage.ackStatuses({ timeline, ids: '3' });
    deepEqual(
      await storage.contains({ timeline, query: ['3', 'x', { id: '1', text: 'own' }, { text: 'no id' }, 2, '3'] }),
      {
        contained: ['3', { id: '1', text: 'own' }, 2, '3'],
        notContained: ['x', { text: 'no id' }],
      },
    );
    deepEqual(await storage.contains({ timeline, query: '1' }), { contained: ['1'], notContained: [] });
    deepEqual(await storage.contains({ timeline, query: [] }), { contained: [], notContained: [] });
    await rejects(storage.contains(illegal({ timeline })));
  },

  async 'timelines are apart, whatever their names'(storage) {
    const names = ['home', 'Home', 'home\0', 'hom', 'ホーム😀', '__proto__', '\ud800', '\ud801', 'n'.repeat(5000)];
    for (const name of [...names, 'acked', 'deleted']) await insert(storage, series(2), name);
    await storage.ackStatuses({ timeline: 'acked' });
    await storage.deleteStatuses({ timeline: 'deleted', ids: null });
    for (const name of names) {
      deepEqual(await idsIn(storage, { ackState: 'unacked' }, name), ['2', '1']);
      deepEqual(await storage.getUnackedCounts({ timeline: name }), { total: 2, 0: 2 });
    }
    deepEqual(await storage.getTimelineSizes(), new Map([...names, 'acked'].map((name) => [name, 2])));
  },
};
