import { deepEqual, equal, ok, rejects } from 'node:assert/strict';
import { parseDate } from '../../status/date.ts';
import { at, type Checks, idsIn, illegal, insert, series, status, timeline } from './samples.ts';

export const ACKING: Checks = {
  async 'ack takes everything when ids and max id are absent or null'(storage) {
    await insert(storage, series(2));
    equal(await storage.ackStatuses({ timeline }), 2);
    await insert(storage, series(3));
    equal(await storage.ackStatuses({ timeline, ids: null, maxId: null }), 1);
    deepEqual(await storage.getUnackedCounts({ timeline }), { total: 0 });
  },

  async 'ack stamps one time and changes nothing else'(storage) {
    await insert(storage, [status('a', 1, { level: 2, own: true }), status('b')]);
    await storage.ackStatuses({ timeline, maxId: 'b', ids: 'a' });
    const statuses = await storage.getStatuses({ timeline });
    const acked_at = statuses[0]?.busybird?.acked_at;
    ok(parseDate(acked_at), `${acked_at} is no date`);
    deepEqual(statuses, [status('a', 1, { level: 2, own: true, acked_at }), status('b', 0, { acked_at })]);
  },

  async 'an edit sees an ack that was made just before it, and keeps the counts right'(storage) {
    await insert(storage, [status('a'), status('b'), status('c')]);
    const acking = storage.ackStatuses({ timeline, ids: 'a' });
    const editing = storage.editStatuses({
      timeline,
      ids: ['a', 'b', 'c', 'absent'],
      edit: (old) => (old.id === 'c' ? undefined : { status: { ...old, busybird: { ...old.busybird, level: 4 } } }),
    });
    deepEqual(await Promise.all([acking, editing]), [1, 2]);
    deepEqual(await storage.getUnackedCounts({ timeline }), { total: 2, 0: 1, 4: 1 });
  },

  async 'ack never overwrites an earlier ack'(storage) {
    const read = status('a', 0, { acked_at: at(1) });
    await insert(storage, [read]);
    for (const args of [{}, { ids: 'a' }, { maxId: 'a' }]) equal(await storage.ackStatuses({ timeline, ...args }), 0);
    deepEqual(await storage.getStatuses({ timeline }), [read]);
  },

  async 'ack by ids counts each status once, and an empty list acks nothing'(storage) {
    await insert(storage, series(4));
    equal(await storage.ackStatuses({ timeline, ids: [] }), 0);
    equal(await storage.ackStatuses({ timeline, ids: '4' }), 1);
    equal(await storage.ackStatuses({ timeline, ids: ['2', '2', '4', 'unknown'] }), 1);
    deepEqual(await idsIn(storage, { ackState: 'unacked' }), ['3', '1']);
  },

  async 'ack by max id takes that status and those below it, ties included'(storage) {
    await insert(storage, [status('a', 9), status('d', 5), status('c', 5), status('b', 5), status('z', 1)]);
    equal(await storage.ackStatuses({ timeline, maxId: 'c' }), 3);
    deepEqual(await idsIn(storage, { ackState: 'unacked' }), ['a', 'd']);
  },

  async 'ack by a max id that is unknown or acked takes nothing'(storage) {
    await insert(storage, series(3));
    await storage.ackStatuses({ timeline, ids: '3' });
    for (const maxId of ['3', 'unknown', '']) equal(await storage.ackStatuses({ timeline, maxId }), 0);
  },

  async 'ack applies max id before ids'(storage) {
    await insert(storage, series(6));
    equal(await storage.ackStatuses({ timeline, maxId: '3', ids: ['3', '1', '5'] }), 4);
    equal(await storage.ackStatuses({ timeline, maxId: 'unknown', ids: '6' }), 1);
    equal(await storage.ackStatuses({ timeline, maxId: '4', ids: [] }), 1);
  },

  async 'an ack with a bad id acks nothing'(storage) {
    await insert(storage, series(2));
    await rejects(storage.ackStatuses({ timeline, maxId: '2', ids: ['1', illegal(null)] }));
    equal((await storage.getUnackedCounts({ timeline })).total, 2);
  },

  async 'of concurrent acks of one status, one counts'(storage) {
    await insert(storage, series(5));
    const [first, second] = await Promise.all([storage.ackStatuses({ timeline }), storage.ackStatuses({ timeline })]);
    equal(first + second, 5);
  },

  async 'unack puts a status back among the unacked'(storage) {
    await insert(storage, [status('a', 1), status('b', 2, { level: 4, acked_at: at(9) }), status('c', 3)]);
    equal(await storage.unackStatuses({ timeline, ids: [] }), 0);
    equal(await storage.unackStatuses({ timeline, ids: ['b', 'b', 'a', 'unknown'] }), 1);
    deepEqual(await idsIn(storage, { ackState: 'unacked' }), ['c', 'b', 'a']);
    deepEqual(await storage.getUnackedCounts({ timeline }), { total: 3, 0: 2, 4: 1 });
    await rejects(storage.unackStatuses(illegal({ timeline })));
  },
};
