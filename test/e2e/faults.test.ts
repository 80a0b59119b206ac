import { spawnSync } from 'node:child_process';
import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LmdbStorage } from 'busybird';
import { open } from 'lmdb';
import { expect, test } from 'vitest';
import { busybird, startCommand, until } from '../support/command.ts';
import { folderWith } from '../support/folder.ts';
import { plugin } from '../support/plugins.ts';

const CONFIG = { timelines: { home: {} }, outputs: { api: { type: 'web-api' } } };
const STATUSES = '/timelines/home/statuses.json';
const BINARY = { keyEncoding: 'binary', encoding: 'binary' } as const;

// A limit on the size of files fails a write as a full disk does, and can be set and lifted without privileges.
test.skipIf(spawnSync('prlimit', ['--version']).error)(
  'with no room, writes are refused and reads go on, until there is',
  async () => {
    const folder = folderWith({ 'busybird.yaml': CONFIG });
    const { post, get, child } = await startCommand(folder);
    const limit = (size: string) => spawnSync('prlimit', [`--pid=${child.pid}`, `--fsize=${size}:`]);
    const add = () => post(STATUSES, { text: 'x'.repeat(100_000) });
    const addMany = () => post(STATUSES, Array(5000).fill({ text: 'x'.repeat(100) }));
    limit('1000000');
    let stored = 0;
    while ((await add()).status === 200) stored += 1;
    for (const answer of await Promise.all([add(), add(), addMany(), get('/healthz')])) {
      expect(answer).toMatchObject({
        status: 503,
        body: { error: expect.stringContaining('the store cannot be written') },
      });
    }
    expect((await get(STATUSES)).body.statuses).toHaveLength(stored);
    limit('unlimited');
    expect([(await get('/healthz')).status, (await add()).status, (await addMany()).status]).toEqual([200, 200, 200]);
    expect((await busybird(folder, ['verify'])).stdout).toContain(`sound: ${stored + 5001} statuses`);
  },
);

test('a second router is refused, and a crash leaves no lock', async () => {
  const folder = folderWith({ 'busybird.yaml': CONFIG });
  const first = await startCommand(folder);
  await expect(startCommand(folder)).rejects.toThrow(`another busybird (process ${first.child.pid})`);
  await first.kill('SIGKILL');
  expect((await (await startCommand(folder)).get('/healthz')).status).toBe(200);
});

const rewrite = (table: string, value: string) => async (file: string) => {
  const root = open({ path: file, noSubdir: true, ...BINARY });
  if (table !== 'meta') root.openDB({ name: 'meta' }).dropSync();
  await root.openDB({ name: table, ...BINARY }).put(Buffer.from('busybird format'), Buffer.from(value));
  await root.close();
};

test.each<[string, (file: string) => unknown, string]>([
  ['cut at a page', (file) => truncateSync(file, 4096 * 100), 'truncated'],
  ['cut within a page', (file) => truncateSync(file, readFileSync(file).length - 1), 'truncated'],
  ['cut to its header', (file) => truncateSync(file, 100), 'truncated'],
  ['empty', (file) => truncateSync(file), 'truncated'],
  ['no LMDB file', (file) => writeFileSync(file, 'SQLite format 3'.repeat(999)), 'not a busybird store'],
  ['of another program', rewrite('users', '1'), 'not a busybird store'],
  ['newer', rewrite('meta', '4'), 'format 4, from a newer busybird'],
])('a store that is %s is named and left untouched', async (_, damage, cause) => {
  const folder = folderWith({ 'busybird.yaml': CONFIG });
  const storage = new LmdbStorage({ path: join(folder, 'data') });
  const statuses = Array.from({ length: 2000 }, (_, id) => ({ id: `${id}`, text: 'x'.repeat(400) }));
  await storage.putStatuses({ timeline: 'home', mode: 'insert', statuses });
  await storage.close();
  const file = join(folder, 'data', 'data.mdb');
  await damage(file);
  const before = readFileSync(file);
  const { code, stderr } = await busybird(folder, ['run', '-p', '0']);
  expect([code, stderr]).toEqual([1, expect.stringMatching(`^busybird: cannot open the store .*${cause}.*\n$`)]);
  expect(readFileSync(file).equals(before)).toBe(true);
});

test('a stray throw or rejection in a plugin is logged without its secret, and the router goes on', async () => {
  const create = `({ key }) => busybird.mapStatus((status) => {
    setTimeout(() => { throw new Error('thrown ' + key); });
    Promise.reject('rejected');
    return status;
  })`;
  const folder = folderWith({
    'busybird.yaml': {
      ...CONFIG,
      plugins: ['./own.ts'],
      timelines: { home: { filters: [{ type: 'own', key: 'hunter2' }] } },
    },
    'own.ts': plugin('Filter', create, { type: 'object', properties: { key: { type: 'string', secret: true } } }),
  });
  const { post, output } = await startCommand(folder);
  await post(STATUSES, {});
  await until(() => output.stderr.includes('thrown [secret]') && output.stderr.includes('rejected'));
  expect(output.stderr).not.toContain('hunter2');
  expect((await post(STATUSES, {})).body.count).toBe(1);
});

test('process.exit in a plugin is refused by its line, and the router goes on', async () => {
  const create = `() => busybird.mapStatus((status) => {
    setImmediate(() => process.exit(3));
    return status;
  })`;
  const folder = folderWith({
    'busybird.yaml': { ...CONFIG, plugins: ['./own.ts'], timelines: { home: { filters: [{ type: 'own' }] } } },
    'own.ts': plugin('Filter', create),
  });
  const { post, output, kill } = await startCommand(folder);
  const answers = await Promise.all(Array.from({ length: 20 }, () => post(STATUSES, {})));
  expect(answers.map(({ status }) => status)).toEqual(Array(20).fill(200));
  await until(() => /process\.exit\(3\) was refused.*own\.ts:\d/.test(output.stderr));
  expect((await kill('SIGTERM')).code).toBe(0);
});

test('process.exit in a program ends it, even while LMDB waits for a transaction', () => {
  const program = `
    import { openBackend } from './dist/src/storage/lmdb/backend.js';
    const backend = openBackend(process.argv[1]);
    await backend.transact(() => undefined);
    void backend.transact(() => undefined);
    setImmediate(() => process.exit());`;
  const args = ['--input-type=module', '-e', program, folderWith()];
  const { error, stderr } = spawnSync(process.execPath, args, {
    timeout: 20_000,
    killSignal: 'SIGKILL',
    encoding: 'utf8',
  });
  expect([error, stderr]).toEqual([undefined, '']);
});
