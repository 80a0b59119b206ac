import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openBackend } from '../../../src/storage/lmdb/backend.ts';
import { LmdbStorage } from '../../../src/storage/lmdb/lmdb-storage.ts';
import { withPageFile } from '../../../src/storage/lmdb/page-file.ts';
import { TreeWalk, tablesIn } from '../../../src/storage/lmdb/page-tree.ts';
import { rescueStore } from '../../../src/storage/rescue/rescue.ts';
import { encodeNumber } from '../../../src/storage/tables/keys.ts';
import { busybird } from '../../support/command.ts';
import { folderWith } from '../../support/folder.ts';
import { seeded } from '../../support/random.ts';

const COUNT = 400;

async function contentsOf(path: string) {
  const storage = new LmdbStorage({ path });
  const arrivals = await storage.getArrivals({ count: Infinity });
  const state = await storage.listState({ prefix: '', count: Infinity });
  const [last, faults] = [await storage.getLastArrival(), await storage.verify()];
  await storage.close();
  return { arrivals, state, last, faults };
}

/** A store with a past, so that its free pages hold statuses and keys that have been changed or deleted. */
async function usedStore() {
  const folder = folderWith({ 'busybird.yaml': { timelines: { home: {} } } });
  const path = join(folder, 'data');
  const storage = new LmdbStorage({ path });
  const ids = Array.from({ length: COUNT }, (_, id) => `status-${id}`);
  const statuses = ids.map((id, index) => ({ id, text: `${id} `.repeat(index % 100 === 7 ? 1000 : 20) }));
  const state = ids.map((id) => ({ key: `seen/${id}`, value: id.repeat(9) }));
  await storage.putStatuses({ timeline: 'home', mode: 'insert', statuses, state });
  await storage.putStatuses({ timeline: 'other', mode: 'insert', statuses: [{ id: 'one' }] });
  await storage.ackStatuses({ timeline: 'home', ids: ids.slice(0, 50) });
  await storage.updateIndex();
  await storage.deleteStatuses({ timeline: 'home', ids: ids.slice(120, 200) });
  await storage.putState({ entries: state.slice(100, 220).map(({ key }) => ({ key, value: undefined })) });
  await storage.close();
  return { folder, path, file: join(path, 'data.mdb') };
}

/** The pages in use, by their kind. */
function pagesOf(path: string) {
  return withPageFile(path, (file) => {
    const [header] = file.headers();
    const trees = [
      ...tablesIn(new TreeWalk(file, header.catalogue).rows()),
      ['catalogue', header.catalogue],
      ['free', header.free],
    ];
    const kinds = { 'header 0': [0], 'header 1': [1] };
    for (const [name, tree] of trees) {
      const walk = new TreeWalk(file, tree, { isSorted: false });
      Array.from(walk.rows());
      for (const number of walk.visited) {
        const kind = `${name} ${file.page(number).rows.length > 0 ? 'leaf' : 'branch'}`;
        kinds[kind] = [...(kinds[kind] ?? []), number];
      }
    }
    const text = file.read(0, file.size).indexOf('status-307 '.repeat(100));
    return {
      size: file.pageSize,
      kinds: {
        ...kinds,
        overflow: [Math.floor(text / file.pageSize)],
        'overflow tail': [Math.floor(text / file.pageSize) + 1],
      },
    };
  });
}

function damage(file: string, kind: string, random = seeded(1), isNoise = false) {
  const { size, kinds } = pagesOf(file);
  const page = kinds[kind][Math.floor(random() * kinds[kind].length)];
  const bytes = readFileSync(file);
  for (let at = page * size; at < (page + 1) * size; at++) bytes[at] = isNoise ? random() * 256 : 0;
  writeFileSync(file, bytes);
  return bytes;
}

const rescue = (from: string) =>
  rescueStore({ from, to: `${from}-new`, timelines: ['home', 'other'], mend: async () => {} });

describe.each([
  ['zeros', false],
  ['noise', true],
])('a page of %s', (_, isNoise) => {
  test.each([
    ...[
      'header 0',
      'header 1',
      'catalogue leaf',
      'free leaf',
      'meta leaf',
      'timelines leaf',
      'counts leaf',
      'index leaf',
    ],
    ...['records branch', 'state branch', 'ids branch', 'ids leaf', 'order branch', 'order leaf'],
  ])('as %s is found, and costs nothing', async (kind) => {
    const { path, file } = await usedStore();
    const before = await contentsOf(path);
    const bytes = damage(file, kind, seeded(2), isNoise);
    const verify = async () => {
      const storage = new LmdbStorage({ path });
      return (await storage.verify().finally(() => storage.close())).join();
    };
    expect(await verify().catch(String)).toContain('damaged');
    await rescue(path);
    const after = await contentsOf(`${path}-new`);
    expect(after.last).toBeGreaterThanOrEqual(before.last);
    expect({ ...after, last: 0 }).toEqual({ ...before, last: 0 });
    expect(readFileSync(file).equals(bytes)).toBe(true);
  });

  test.each(['records leaf', 'state leaf', 'overflow', 'overflow tail'])(
    'as %s costs just what the report says',
    async (kind) => {
      const { path, file } = await usedStore();
      const before = await contentsOf(path);
      damage(file, kind, seeded(isNoise ? 3 : 4), isNoise);
      const { statuses, state } = await rescue(path);
      const after = await contentsOf(`${path}-new`);
      const names = (list) => list.map(({ id, status }) => id ?? status.id).sort();
      expect(names([...after.arrivals, ...statuses.lost])).toEqual(names(before.arrivals));
      expect(after.state.length + state.lost).toBe(before.state.length);
      expect(before.state).toEqual(expect.arrayContaining(after.state));
      expect(statuses.lost.length + statuses.outdated + state.lost).toSatisfy((count) => count > 0 && count < 50);
      expect(after.faults).toEqual([]);
    },
  );
});

test('verify and backup name a bad page and the way out, and rescue takes it', async () => {
  const { folder, file } = await usedStore();
  damage(file, 'records leaf');
  for (const args of [
    ['verify', '--reindex'],
    ['backup', 'copy'],
  ]) {
    const stderr = expect.stringMatching(/page \d+, of the table "records".*busybird rescue DIR/s);
    expect(await busybird(folder, args)).toMatchObject({ code: 1, stderr });
  }
  expect(existsSync(join(folder, 'copy/data.mdb'))).toBe(false);
  expect(await busybird(folder, ['rescue', 'new'])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^rescued \d+ statuses/),
  });
  expect((await busybird(folder, ['rescue', 'data'])).stderr).toContain('already holds a store');
});

test('an unreadable record is passed over by pages, the log and acks, and fails a backup', async () => {
  const { path } = await usedStore();
  const { tables, transact, close } = openBackend(path);
  const key = encodeNumber(100);
  await transact(() => tables.records.put(key, Buffer.from(tables.records.get(key).subarray(0, 99)).fill(0, 30)));
  await close();
  const storage = new LmdbStorage({ path });
  const page = { timeline: 'home', count: 3 };
  const ids = ['status-98', 'status-97', 'status-96'];
  expect((await storage.getStatuses(page)).map(({ id }) => id)).toEqual(ids);
  expect(JSON.parse(String(await storage.getStatusesJson(page))).map(({ id }) => id)).toEqual(ids);
  expect((await storage.getArrivals({ after: 98, count: 2 })).map(({ number }) => number)).toEqual([99, 101]);
  expect(await storage.ackStatuses({ timeline: 'home' })).toBe(COUNT - 50 - 80 - 1);
  await storage.updateIndex({ afresh: true });
  await expect(storage.backup(`${path}-copy`)).rejects.toThrow('arrival 100: it cannot be read');
  expect(existsSync(`${path}-copy/data.mdb`)).toBe(false);
  await storage.close();
});

test('a rescue of format 1 keeps its statuses and state', async () => {
  const folder = folderWith();
  cpSync(join(import.meta.dirname, '../../fixtures/format-1'), folder, { recursive: true });
  await rescue(join(folder, 'data'));
  expect(await contentsOf(join(folder, 'data-new'))).toEqual(await contentsOf(join(folder, 'data')));
});

test.each([
  ['zeros', Buffer.alloc(8192)],
  ['text', Buffer.from('no lock')],
])('a claim.mdb of %s is made again, and a claim outlives that', async (_, bytes) => {
  const folder = folderWith({ 'busybird.yaml': { timelines: { home: {} } } });
  const storage = new LmdbStorage({ path: join(folder, 'data') });
  writeFileSync(join(folder, 'data/claim.mdb'), bytes);
  await storage.claim();
  rmSync(join(folder, 'data/claim.mdb'));
  writeFileSync(join(folder, 'data/claim.mdb'), bytes);
  expect((await busybird(folder, ['run', '-p', '0'])).stderr).toContain('another busybird');
  await storage.close();
});

test('poll names a claim.mdb that cannot be made again', async () => {
  const folder = folderWith({ 'busybird.yaml': { timelines: { home: {} } } });
  mkdirSync(join(folder, 'data/claim.mdb'), { recursive: true });
  expect(await busybird(folder, ['poll'])).toMatchObject({ code: 1, stderr: expect.stringContaining('claim.mdb') });
});
