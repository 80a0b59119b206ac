import { join } from 'node:path';
import { firstValueFrom, toArray } from 'rxjs';
import { expect, test } from 'vitest';
import { parseJson } from '../../src/status/json.ts';
import { openBackend } from '../../src/storage/lmdb/backend.ts';
import { LmdbStorage } from '../../src/storage/lmdb/lmdb-storage.ts';
import { insert, series, timeline } from '../../src/testing/conformance/samples.ts';
import { folderWith } from '../support/folder.ts';

test('a store of a newer format is refused by name', async () => {
  const path = folderWith();
  const { tables, transact, close } = openBackend(path);
  await transact(() => tables.meta.put(Buffer.from('busybird format'), Buffer.from('4')));
  await close();
  expect(() => new LmdbStorage({ path })).toThrow(/has format 4.*reads format 3/);
});

test('a path that cannot be a folder is named', () => {
  const path = join(folderWith({ file: '' }), 'file');
  expect(() => new LmdbStorage({ path })).toThrow(`cannot open the store in ${path}`);
});

test('a transaction that throws leaves nothing, and spares the others of its commit', async () => {
  const { tables, transact, close } = openBackend(folderWith());
  const put = (key: string) => tables.state.put(Buffer.from(key), Buffer.of(1));
  const failing = () => {
    put('b');
    throw new Error('no');
  };
  await Promise.allSettled([transact(() => put('a')), transact(failing), transact(() => put('c'))]);
  expect(Array.from(tables.state.range(Buffer.of(0), Buffer.of(255)), ({ key }) => `${key}`)).toEqual(['a', 'c']);
  await close();
});

test('state and long integers outlast a reopen, in a folder with a dot', async () => {
  const path = join(folderWith(), 'new', 'my.data');
  const first = new LmdbStorage({ path });
  const statuses = { id: 'a', user_id: parseJson('12345678901234567891') };
  await first.putStatuses({ timeline, mode: 'insert', statuses, state: [{ key: 'k', value: 1 }] });
  await first.ackStatuses({ timeline });
  await first.close();
  const second = new LmdbStorage({ path });
  expect(await second.getState({ key: 'k' })).toBe(1);
  expect(`${await second.getStatusesJson({ timeline })}`).toContain('"user_id":12345678901234567891');
  await second.close();
});

test('changes tells of the commits of another user of the folder, and ends with the store', async () => {
  const path = folderWith();
  const [reader, writer] = [new LmdbStorage({ path }), new LmdbStorage({ path })];
  const change = firstValueFrom(reader.changes);
  await insert(writer, series(1));
  expect(await change).toBe(timeline);
  await writer.close();
  expect(await reader.getLastArrival()).toBe(1);
  await reader.close();
  expect(await firstValueFrom(reader.changes.pipe(toArray()))).toEqual([]);
});

test('a page that was just read is read afresh after a write by another user of the folder', async () => {
  const path = folderWith();
  const [reader, writer] = [new LmdbStorage({ path }), new LmdbStorage({ path })];
  const texts = async () => JSON.parse(`${await reader.getStatusesJson({ timeline })}`).map(({ text }) => text);
  for (const text of ['first', 'edited']) {
    await texts();
    const change = firstValueFrom(reader.changes);
    await writer.putStatuses({ timeline, mode: 'upsert', statuses: { id: 'a', text } });
    await change;
    expect(await texts()).toEqual([text]);
  }
  await Promise.all([reader.close(), writer.close()]);
});

test('writes that share a commit keep their order, their own counts and their own errors', async () => {
  const storage = new LmdbStorage({ path: folderWith() });
  const put = (timeline, ...ids) =>
    storage.putStatuses({ timeline, mode: 'insert', statuses: ids.map((id) => ({ id })) });
  const results = await Promise.all([
    put('one', 'a', 'b'),
    put('two', 'a'),
    put('one', {}).catch(() => 'refused'),
    put('one', 'b', 'c'),
    storage.ackStatuses({ timeline: 'one' }),
    put('one', 'd'),
  ]);
  expect(results).toEqual([2, 1, 'refused', 1, 3, 1]);
  expect(await storage.getUnackedCounts({ timeline: 'one' })).toEqual({ total: 1, 0: 1 });
  await storage.close();
});
