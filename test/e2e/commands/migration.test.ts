import { cpSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { open } from 'lmdb';
import { expect, test } from 'vitest';
import type { ConfiguredFeed } from '../../../src/runtime/feeds/binding.ts';
import { scopeIn, scopeOf } from '../../../src/runtime/migration/format-1.ts';
import { claimFolder } from '../../../src/storage/lmdb/claim.ts';
import { busybird } from '../../support/command.ts';
import { folderWith, write } from '../../support/folder.ts';
import { expectMigrated, oldStore, read } from '../../support/old-store.ts';

const KILLER = new URL('../../support/kill-at-step.js', import.meta.url);

test('a migration that is killed at one step after another loses nothing, and brings nothing back', async () => {
  const folder = oldStore();
  let kills = 0;
  for (;;) {
    const { code, stderr } = await busybird(folder, ['ls'], {
      NODE_OPTIONS: `--import=${KILLER}`,
      KILL_AT_STEP: `${kills + 1}`,
    });
    expect(stderr).toBe('');
    if (code === 0) break;
    kills += 1;
  }
  expect(kills).toBeGreaterThan(3);
  await expectMigrated(folder);
  expect((await busybird(folder, ['verify'])).stdout).toContain('sound');
}, 120_000);

test.each([
  ['with the upgrade', false],
  ['between the upgrade and the first poll', true],
])('feeds whose addresses and commands are edited %s keep their memories', async (_, isMigrated) => {
  const folder = oldStore();
  if (isMigrated) await busybird(folder, ['ls']);
  for (const name of ['herons.xml', 'newts.xml', 'tides.jsonl'])
    renameSync(join(folder, name), join(folder, `new-${name}`));
  write(folder, {
    'busybird.yaml': read(folder, 'busybird.yaml').replace(/(herons|newts)\.xml|tides\.jsonl/g, 'new-$&'),
  });
  await expectMigrated(folder);
});

function format2Store() {
  const folder = folderWith();
  cpSync(join(import.meta.dirname, '../../fixtures/format-2'), folder, { recursive: true });
  return folder;
}

async function formatIn(folder: string) {
  const root = open({ path: join(folder, 'data'), readOnly: true });
  const meta = root.openDB({ name: 'meta', keyEncoding: 'binary', encoding: 'string' });
  const format = meta.get(Buffer.from('busybird format'));
  await root.close();
  return format;
}

test.each([
  ['1', oldStore],
  ['2', format2Store],
])('a store of format %s keeps it through `check`, and while an older router has the claim', async (format, make) => {
  const folder = make();
  expect((await busybird(folder, ['check'])).code).toBe(0);
  const release = await claimFolder(join(folder, 'data'));
  const { code, stderr } = await busybird(folder, ['ls']).finally(release);
  const refusal = `format ${format}, and an older busybird (process ${process.pid}) is running`;
  expect([code, stderr, await formatIn(folder)]).toEqual([1, expect.stringContaining(refusal), format]);
  expect((await busybird(folder, ['verify'])).stdout).toContain('sound');
  expect(await formatIn(folder)).toBe('3');
});

test('a feed that goes by link, at the address where format 1 polled it, is known by the ids made up for it', () => {
  const feed = { space: (input: string) => `source input ${input} example.org/feed` } as ConfiguredFeed;
  expect(scopeIn('iKdRh3VreiaG-Nz8:fKReV08Nl5YbGzuR')).toBe(scopeOf(feed, 'news'));
});
