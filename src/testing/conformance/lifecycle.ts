import { deepEqual, equal, ok, rejects } from 'node:assert/strict';
import { firstValueFrom, mergeMap, timeout } from 'rxjs';
import { type Checks, idsIn, insert, series, status, timeline } from './samples.ts';

/** How long, in milliseconds, a storage may take to announce a commit. */
const CHANGE_TIMEOUT = 10_000;

export const LIFECYCLE: Checks = {
  async 'changes names the timeline once each kind of write can be read'(storage) {
    const writes: [() => Promise<number>, object][] = [
      [() => insert(storage, series(2)), { total: 2, 0: 2 }],
      [() => storage.ackStatuses({ timeline }), { total: 0 }],
      [() => storage.unackStatuses({ timeline, ids: '1' }), { total: 1, 0: 1 }],
      [
        () => storage.putStatuses({ timeline, mode: 'update', statuses: status('1', 0, { level: 3 }) }),
        { total: 1, 3: 1 },
      ],
      [() => storage.deleteStatuses({ timeline, ids: '1' }), { total: 0 }],
    ];
    for (const [write, expected] of writes) {
      const counts = storage.changes.pipe(
        mergeMap((name) => storage.getUnackedCounts({ timeline: name })),
        timeout(CHANGE_TIMEOUT),
      );
      const [seen] = await Promise.all([firstValueFrom(counts), write()]);
      deepEqual(seen, expected);
    }
  },

  async 'changes is silent about writes that change no status'(storage) {
    await insert(storage, series(1));
    const first = firstValueFrom(storage.changes.pipe(timeout(CHANGE_TIMEOUT)));
    await insert(storage, series(1));
    await storage.ackStatuses({ timeline, ids: 'unknown' });
    await storage.deleteStatuses({ timeline, ids: 'unknown' });
    await storage.putState({ entries: [{ key: 'k', value: 1 }] });
    await insert(storage, series(1), 'other');
    equal(await first, 'other');
  },

  async 'close waits for pending writes'(storage) {
    await insert(storage, series(2100));
    const writes = [storage.ackStatuses({ timeline, maxId: '2099', ids: '2100' }), insert(storage, series(1), 'other')];
    const [counts] = await Promise.all([Promise.all(writes), storage.close()]);
    deepEqual(counts, [2100, 1]);
  },

  async 'close completes changes, refuses later calls and may be repeated'(storage) {
    let completed = false;
    storage.changes.subscribe({
      complete(): void {
        completed = true;
      },
    });
    await storage.close();
    ok(completed, 'changes is still open');
    await rejects(insert(storage, series(1)));
    await rejects(idsIn(storage));
    await storage.close();
  },
};
