import { describe, expect, test } from 'vitest';
import { LmdbStorage } from '../../src/storage/lmdb/lmdb-storage.ts';
import { MemoryStorage } from '../../src/storage/memory.ts';
import { storageConformance } from '../../src/testing/index.ts';
import { folderWith } from '../support/folder.ts';

describe.each([
  ['MemoryStorage', () => new MemoryStorage()],
  ['LmdbStorage', () => new LmdbStorage({ path: folderWith() })],
])('%s', (_, create) => {
  for (const { name, run } of storageConformance(create)) test(name, run);
});

test('the suite fails a storage that ignores max id', async () => {
  class Careless extends MemoryStorage {
    override getStatuses(args: { timeline: string }) {
      return super.getStatuses({ ...args, maxId: null });
    }
  }
  const pages = storageConformance(() => new Careless()).find(({ name }) => name.startsWith('pages run'));
  await expect(pages?.run()).rejects.toMatchObject({ code: 'ERR_ASSERTION' });
});
