import { deepEqual, equal, rejects } from 'node:assert/strict';
import type { ListStateArgs } from '../../storage/contract.ts';
import { type Checks, idsIn, insert, series, timeline } from './samples.ts';

const KEYS = ['', 'a', 'b/', 'b/1', 'b/2', 'b/\uffff', 'b/😀', 'b0', 'c'];
const LISTINGS: [Partial<ListStateArgs>, string[]][] = [
  [{ prefix: '' }, KEYS],
  [{ prefix: '', reverse: true }, [...KEYS].reverse()],
  [{ prefix: 'none' }, []],
  [{}, ['b/', 'b/1', 'b/2', 'b/\uffff', 'b/😀']],
  [{ count: 0 }, []],
  [{ offset: 1, count: 2 }, ['b/1', 'b/2']],
  [{ offset: 7 }, []],
  [{ offset: 3, reverse: true }, ['b/1', 'b/']],
  [{ after: 'b/', count: 1 }, ['b/1']],
  [{ after: 'b/11', count: 1 }, ['b/2']],
  [{ after: 'b/1', offset: 1, count: 1 }, ['b/\uffff']],
  [{ after: 'b/2', reverse: true }, ['b/1', 'b/']],
  [{ after: 'b/2', offset: 1, reverse: true }, ['b/']],
  [{ after: '', count: 1 }, ['b/']],
  [{ after: 'c' }, []],
  [{ after: 'z', reverse: true, count: 1 }, ['b/😀']],
  [{ after: 'a', reverse: true }, []],
];

export const STATE: Checks = {
  async 'state keeps any JSON value, and undefined deletes it'(storage) {
    const key = 'k'.repeat(1000);
    equal(await storage.getState({ key }), undefined);
    for (const value of [{ list: [1, '😀\ud800'] }, 'x'.repeat(100_000), null, false, 0, '', undefined]) {
      await storage.putState({ entries: [{ key, value }] });
      deepEqual(await storage.getState({ key }), value);
    }
    deepEqual(await storage.listState({ prefix: '', count: 9 }), []);
  },

  async 'of two entries for a key, the later wins'(storage) {
    await storage.putState({ entries: [] });
    await storage.putState({ entries: [1, 2].map((value) => ({ key: 'k', value })) });
    deepEqual(await storage.listState({ prefix: 'k', count: 9 }), [{ key: 'k', value: 2 }]);
  },

  async 'state is listed by prefix in code point order, from any place'(storage) {
    await storage.putState({ entries: [...KEYS].reverse().map((key) => ({ key, value: 1 })) });
    for (const [args, keys] of LISTINGS) {
      const entries = await storage.listState({ prefix: 'b/', count: Infinity, ...args });
      deepEqual([args, entries.map(({ key }) => key)], [args, keys]);
    }
  },

  async 'state is committed with statuses, even if none is new'(storage) {
    await insert(storage, series(1));
    for (const value of [0, 1, 2]) {
      await storage.putStatuses({ timeline, mode: 'insert', statuses: series(value), state: [{ key: 'k', value }] });
      equal(await storage.getState({ key: 'k' }), value);
    }
  },

  async 'a key that is too long or malformed refuses the whole write'(storage) {
    for (const bad of ['é'.repeat(501), '\ud800']) {
      const entries = ['good', bad].map((key) => ({ key, value: 1 }));
      await rejects(storage.putState({ entries }));
      await rejects(storage.putStatuses({ timeline, mode: 'insert', statuses: series(1), state: entries }));
    }
    equal(await storage.getState({ key: 'good' }), undefined);
    deepEqual(await idsIn(storage), []);
  },
};
