import { cpSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { openBackend } from '../../../src/storage/lmdb/backend.ts';
import { busybird, startCommand } from '../../support/command.ts';
import { folderWith, write } from '../../support/folder.ts';
import { startRouter } from '../../support/router.ts';

const fixture = (name: string) => resolve(import.meta.dirname, '../../fixtures', name);
const CONFIG = { timelines: { home: {} }, outputs: { api: { type: 'web-api' } } };
const FORMAT_1 = readFileSync(fixture('format-1/export.jsonl'), 'utf8');
const withoutArrivalTimes = (lines: string) => lines.replace(/,"arrived_at":"[^"]+"/g, '');
const newFolder = (files = {}) => folderWith({ 'busybird.yaml': CONFIG, ...files });

test('a store of format 1 opens whole, with its seen ids, drops and undelivered statuses', async () => {
  const folder = folderWith();
  cpSync(fixture('format-1'), folder, { recursive: true });
  const say = async (...args: string[]) => (await busybird(folder, args)).stdout;
  expect(withoutArrivalTimes(await say('export', 'jsonl'))).toBe(FORMAT_1);
  expect(await say('verify')).toContain('sound');
  expect(await say('why', 'sponsored')).toContain('dropped from home');
  expect(await say('poll')).toContain('0 new statuses');
  expect(JSON.parse(readFileSync(join(folder, 'delivered.jsonl'), 'utf8')).text).toBe('not yet delivered');
});

test('a store of format 2 opens whole, with its index, stars, feeds, stories, drops and backlog', async () => {
  const folder = folderWith();
  cpSync(fixture('format-2'), folder, { recursive: true });
  const say = async (...args: string[]) => (await busybird(folder, args)).stdout;
  expect(await say('export', 'jsonl')).toBe(readFileSync(join(folder, 'export.jsonl'), 'utf8'));
  expect(await say('verify')).toContain('sound');
  expect(await say('search', 'is:starred feed:coast fog')).toContain('Ferry runs aground');
  expect(await say('why', 'sponsored')).toContain('dropped from home');
  expect(await say('why', 'sent before')).toContain('log: sent');
  expect(await say('why', 'polled and deleted')).toContain('deleted');
  expect(await say('poll')).toContain('0 new statuses');
  expect(JSON.parse(readFileSync(join(folder, 'delivered.jsonl'), 'utf8')).text).toBe('not yet delivered');
  await say('post', 'home', 'Coast guard takes passengers off a ferry that is aground near Skagen');
  expect(await say('search', 'story:ferry')).toContain('takes passengers off');
  await say('post', 'home', 'Sent before');
  expect(await say('why', 'sent before')).toContain('a duplicate of');
});

test('a store of format 3 opens whole, with its windows, versions, stars, drops and backlog', async () => {
  const folder = folderWith();
  cpSync(fixture('format-3'), folder, { recursive: true });
  const say = async (...args: string[]) => (await busybird(folder, args)).stdout;
  expect(await say('export', 'jsonl')).toBe(readFileSync(join(folder, 'export.jsonl'), 'utf8'));
  expect(await say('verify')).toContain('sound');
  expect(await say('search', 'is:starred feed:coast fog')).toContain('Ferry runs aground');
  expect(await say('why', 'ferry')).toContain('replaced in home');
  expect(await say('why', 'sponsored')).toContain('dropped from home');
  expect(await say('poll')).toContain('0 new statuses');
  expect(JSON.parse(readFileSync(join(folder, 'delivered.jsonl'), 'utf8')).text).toBe('not yet delivered');
  expect(await say('held', '--release')).toContain('released 1 status');
  expect(await say('search', 'later')).toContain('For later');
});

test.each([
  ['as it was written', Buffer.from(FORMAT_1)],
  ['as UTF-16 with CRLF', Buffer.from(`\ufeff${FORMAT_1.replaceAll('\n', '\r\n')}`, 'utf16le')],
])('an export round-trips exactly %s, however often it is imported', async (_, bytes) => {
  const folder = newFolder({ 'in.jsonl': bytes });
  await busybird(folder, ['import', 'jsonl', 'in.jsonl']);
  expect((await busybird(folder, ['import', 'jsonl', 'in.jsonl'])).stdout).toMatch(
    /^imported 0 statuses; \d+ already there/,
  );
  expect(withoutArrivalTimes((await busybird(folder, ['export', 'jsonl'])).stdout)).toBe(FORMAT_1);
});

test('bad lines are named, and the others are imported', async () => {
  const lines = '{"text":"a"}\n{oops\n\n{"text":"caf\xe9"}\n{"created_at":"soon"}\n{"text":"b"}';
  const folder = newFolder({ 'in.jsonl': Buffer.from(lines, 'latin1') });
  const { code, stdout, stderr } = await busybird(folder, ['import', 'jsonl', 'in.jsonl', '--to', 'home']);
  expect([code, stdout]).toEqual([1, 'imported 2 statuses; 3 left out\n']);
  expect(stderr).toMatch(/line 2 .*\nline 4 .*UTF-8\nline 5 .*created_at/);
});

test('the original’s database comes in as its API gave it, past filters and outputs', async () => {
  const expected = JSON.parse(readFileSync(fixture('import/statuses.expected.json'), 'utf8'));
  const timelines = Object.fromEntries(Object.keys(expected).map((name) => [name, { filters: [{ type: 'drop' }] }]));
  const config = {
    timelines,
    outputs: { log: { type: 'file', path: '-', include_acked: true, include_backfill: true } },
  };
  const folder = folderWith({ 'busybird.yaml': config });
  await busybird(folder, ['poll']);
  for (const _ of 'ab')
    expect((await busybird(folder, ['import', 'busybird', fixture('import/statuses.sqlite3')])).code).toBe(0);
  expect((await busybird(folder, ['poll'])).stdout).toBe('');
  const { statuses } = await startRouter(config, { folder });
  for (const name of Object.keys(expected)) expect(await statuses(name)).toEqual(expected[name]);
  expect((await busybird(folder, ['import', 'busybird', 'busybird.yaml'])).stderr).toContain('not a database');
});

test('a backup under writes is sound, and overwrites nothing', async () => {
  const folder = newFolder();
  const { post } = await startCommand(folder);
  await post('/timelines/home/statuses.json', Array(500).fill({}));
  let result: { code: number | null } | undefined;
  void busybird(folder, ['backup', 'saved/copy']).then((ended) => (result = ended));
  while (!result) await post('/timelines/home/statuses.json', {});
  expect(result.code).toBe(0);
  write(folder, { 'copy.yaml': { ...CONFIG, storage: { path: 'saved/copy' } } });
  const { stdout } = await busybird(folder, ['verify', '-c', 'copy.yaml']);
  expect(Number(/sound: (\d+)/.exec(stdout)?.[1])).toBeGreaterThanOrEqual(500);
  expect((await busybird(folder, ['backup', 'data'])).stderr).toContain('already holds a store');
});

test.each([
  ['ids', 'the index of ids lacks it'],
  ['order', 'the order index lacks it'],
  ['counts', '"level 0" is 0, not 1'],
  ['records', 'has 1 entries for 0 statuses'],
] as const)('verify finds an entry missing from %s', async (table, fault) => {
  const folder = newFolder();
  await busybird(folder, ['post', 'home', 'hello']);
  const { tables, transact, close } = openBackend(join(folder, 'data'));
  const [first] = tables[table].range(Buffer.of(0), Buffer.alloc(9, 255));
  await transact(() => tables[table].remove(first?.key as Buffer));
  await close();
  expect(await busybird(folder, ['verify'])).toMatchObject({ code: 1, stderr: expect.stringContaining(fault) });
});
