import { deepEqual, equal, rejects } from 'node:assert/strict';
import { at, type Checks, idsIn, illegal, insert, series, status, timeline } from './samples.ts';

const OLD = { ...status('a', 1), text: 'old', only: 'here' };
const NEW = { ...status('a', 1), text: 'new' };
const OTHER = status('b');

export const WRITING: Checks = {
  async 'insert adds new ids and leaves known ones alone'(storage) {
    equal(await storage.putStatuses({ timeline, mode: 'insert', statuses: OLD }), 1);
    equal(await insert(storage, [NEW, OTHER]), 1);
    equal(await insert(storage, []), 0);
    deepEqual(await storage.getStatuses({ timeline }), [OLD, OTHER]);
  },

  async 'insert keeps the first of a repeated id'(storage) {
    equal(await insert(storage, [OLD, NEW]), 1);
    deepEqual(await storage.getStatuses({ timeline }), [OLD]);
  },

  async 'update replaces known statuses whole and adds none'(storage) {
    await insert(storage, [OLD]);
    equal(await storage.putStatuses({ timeline, mode: 'update', statuses: [NEW, OTHER] }), 1);
    deepEqual(await storage.getStatuses({ timeline }), [NEW]);
  },

  async 'upsert replaces and adds'(storage) {
    await insert(storage, [OLD]);
    equal(await storage.putStatuses({ timeline, mode: 'upsert', statuses: [NEW, OTHER] }), 2);
    deepEqual(await storage.getStatuses({ timeline }), [NEW, OTHER]);
  },

  async 'update moves a status, and its count, to where it now belongs'(storage) {
    await insert(storage, series(3));
    const statuses = [status('1', 9, { level: 2 }), status('3', 2, { acked_at: at(5) })];
    await storage.putStatuses({ timeline, mode: 'update', statuses });
    deepEqual(await idsIn(storage), ['1', '2', '3']);
    deepEqual(await storage.getUnackedCounts({ timeline }), { total: 2, 0: 1, 2: 1 });
    await storage.putStatuses({ timeline, mode: 'update', statuses: status('3', 2, { acked_at: null }) });
    deepEqual(await idsIn(storage, { ackState: 'unacked' }), ['1', '3', '2']);
  },

  async 'every field comes back as it went in'(storage) {
    const fields = JSON.parse('{"__proto__": {"a": 1}, "list": [1.5, null, true, {}], "text": "\\ud800\\u0000😀"}');
    const statuses = [
      { ...fields, id: 'c', created_at: 'Mon Mar 02 19:00:00 +0900 2020', busybird: { level: null, own: 1 } },
      { ...status('b', 1), content_html: 'é'.repeat(500_000) },
      status('a', 0, { acked_at: 'Mon Mar 02 19:00:00 -0330 2020' }),
    ];
    await insert(storage, statuses);
    deepEqual(await storage.getStatuses({ timeline }), statuses);
  },

  async 'what is stored shares nothing with the objects of its caller'(storage) {
    const given = { ...OLD };
    await insert(storage, [given]);
    await storage.ackStatuses({ timeline });
    deepEqual(given, OLD);
    given.text = 'changed';
    for (const read of await storage.getStatuses({ timeline })) read.text = 'changed';
    equal((await storage.getStatuses({ timeline }))[0]?.text, 'old');
  },

  async 'a refused put stores nothing, and does not block the next'(storage) {
    const state = [{ key: 'k', value: 1 }];
    for (const bad of [
      { text: 'no id' },
      { id: {} },
      { id: 'x', created_at: 'soon' },
      { id: 'x', busybird: { level: 0.5 } },
      7,
    ]) {
      await rejects(storage.putStatuses({ timeline, mode: 'insert', statuses: [OLD, illegal(bad)], state }));
    }
    for (const bad of [{ mode: 'replace' }, { mode: undefined }, { origin: 'elsewhere' }, { timeline: undefined }]) {
      await rejects(storage.putStatuses(illegal({ timeline, mode: 'insert', statuses: OLD, state, ...bad })));
    }
    equal(await storage.getState({ key: 'k' }), undefined);
    equal(await insert(storage, [OLD]), 1);
  },

  async 'of concurrent inserts of one id, one counts'(storage) {
    const counts = await Promise.all(series(20).map((own) => insert(storage, [own, OLD])));
    equal(
      counts.reduce((sum, count) => sum + count),
      21,
    );
    deepEqual(await storage.getUnackedCounts({ timeline }), { total: 21, 0: 21 });
  },

  async 'delete takes one id or a list, and counts what it found'(storage) {
    await insert(storage, series(4));
    await storage.ackStatuses({ timeline, ids: '2' });
    equal(await storage.deleteStatuses({ timeline, ids: '1' }), 1);
    equal(await storage.deleteStatuses({ timeline, ids: ['1', '2', '2', '3', 'unknown'] }), 2);
    equal(await storage.deleteStatuses({ timeline, ids: [] }), 0);
    deepEqual(await idsIn(storage), ['4']);
    deepEqual(await storage.getUnackedCounts({ timeline }), { total: 1, 0: 1 });
    equal(await insert(storage, series(4)), 3);
  },

  async 'delete takes all only when ids is null'(storage) {
    await insert(storage, [...series(2), status('read', 0, { acked_at: at(1) })]);
    await rejects(storage.deleteStatuses(illegal({ timeline })));
    equal(await storage.deleteStatuses({ timeline, ids: null }), 3);
    deepEqual(await idsIn(storage), []);
    deepEqual(await storage.getUnackedCounts({ timeline }), { total: 0 });
  },

  async 'thousands of statuses are kept, acked and deleted'(storage) {
    const statuses = series(2500);
    equal(await insert(storage, statuses), 2500);
    equal(await storage.ackStatuses({ timeline, maxId: '2400' }), 2400);
    equal((await idsIn(storage)).length, 2500);
    equal((await storage.getArrivals({ count: 3000 })).length, 2500);
    equal(await storage.unackStatuses({ timeline, ids: statuses.slice(0, 1100).map(({ id }) => id) }), 1100);
    equal(await storage.deleteStatuses({ timeline, ids: null }), 2500);
  },
};
