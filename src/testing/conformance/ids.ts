import { deepEqual, equal } from 'node:assert/strict';
import type { StatusStorage } from '../../storage/contract.ts';
import { type Checks, idsIn, illegal, insert, status, timeline } from './samples.ts';

export const IDS: Checks = {
  'ties go by id, descending in code point order': (storage) =>
    exercise(storage, ['😀', '\uffff', '\ue000', 'é', 'b', 'ab', 'a', 'B', '9', '10']),

  'ids are exact: no trimming, folding or normalising': (storage) =>
    exercise(storage, [
      '\u00e9',
      'e\u0301',
      'constructor',
      'a ',
      'a',
      '__proto__',
      'A',
      '1.0',
      '1',
      '01',
      '0',
      ' a',
      '',
    ]),

  'ids may hold control characters and lone surrogates': (storage) =>
    exercise(storage, ['\ufffd', '\udc00', '\ud801', '\ud800', 'a\x01', 'a\0b', 'a\0\0', 'a\0', 'a', '\n', '\0']),

  'ids of 10 kB may differ only at the end': (storage) =>
    exercise(
      storage,
      ['😀', '\uffff', '\ud801', '\ud800', 'b', 'a', '\0', ''].map((end) => 'x'.repeat(10_000) + end),
    ),

  'ids of any length may be prefixes of each other': (storage) =>
    exercise(
      storage,
      [10_000, 1979, 1978, 1901, 1883, 1882, 1881, 512, 511, 256, 255, 1].map((size) => 'x'.repeat(size)),
    ),

  async 'a number stands for its digits wherever an id is taken'(storage) {
    await insert(
      storage,
      [0, 1, 2].map((id) => ({ ...status('', id), id: illegal(id) })),
    );
    equal(await insert(storage, [status('0')]), 0);
    deepEqual(await idsIn(storage, { maxId: 0 }), ['0']);
    equal(await storage.ackStatuses({ timeline, maxId: 0 }), 1);
    equal(await storage.unackStatuses({ timeline, ids: 0 }), 1);
    equal(await storage.ackStatuses({ timeline, ids: 0 }), 1);
    equal(await storage.deleteStatuses({ timeline, ids: 0 }), 1);
    deepEqual(await idsIn(storage), ['2', '1']);
  },
};

/**
 * Passes the ids through every method that takes one. They must be given in the order in which a timeline sorts them.
 */
async function exercise(storage: StatusStorage, ids: string[]): Promise<void> {
  const shuffled = [...ids.filter((_, index) => index % 2), ...ids.filter((_, index) => index % 2 === 0)];
  equal(
    await insert(
      storage,
      shuffled.map((id) => status(id)),
    ),
    ids.length,
  );
  deepEqual(await idsIn(storage), ids);
  for (const [index, id] of ids.entries()) {
    deepEqual(await idsIn(storage, { maxId: id, count: 2 }), ids.slice(index, index + 2));
    equal(await storage.ackStatuses({ timeline, maxId: id }), ids.length - index);
    equal(await storage.unackStatuses({ timeline, ids }), ids.length - index);
    equal(await storage.deleteStatuses({ timeline, ids: id }), 1);
    deepEqual((await storage.contains({ timeline, query: ids })).contained, ids.slice(index + 1));
  }
}
