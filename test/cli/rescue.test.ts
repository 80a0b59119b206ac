import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openBackend } from '../../src/storage/lmdb/backend.ts';
import { busybird, until } from '../support/command.ts';
import { withHooks } from '../support/outputs.ts';
import { startRouter } from '../support/router.ts';

const timelines = { home: {}, later: { filters: [{ type: 'hold', for: '3650d' }] } };

test.each([
  ['nothing', /^$/],
  ['the bookkeeping', /^\/(delivery\/\w+\/(head|opening|progress)|hold\/(rule|window|opened|joined|id)\/.*)$/],
  ['an output’s terms', /^\/delivery\/\w+\/(head|terms|progress)$/],
])('a rescued store sends its backlog and lets go what is held, when %s of them is lost', async (_, lost) => {
  const configOf = (hook) => ({ timelines, outputs: { a: hook('a', { from: 'home' }) } });
  const { add, router, stop, folder, got, state } = await withHooks(configOf);
  await add('home', 'one', 'two');
  await add('later', 'held');
  await until(async () => (await router.getOutputs())[0].state === 'failing');
  await stop();
  const { tables, transact, close } = openBackend(join(folder, 'data'));
  const keys = Array.from(tables.state.range(Buffer.of(0), Buffer.of(255)), ({ key }) => Buffer.from(key));
  await transact(() =>
    keys.filter((key) => lost.test(String(key))).map((key) => tables.state.put(key, Buffer.alloc(9))),
  );
  await close();

  expect(await busybird(folder, ['rescue', 'new'])).toMatchObject({ code: 0, stderr: '' });
  renameSync(join(folder, 'data'), join(folder, 'damaged'));
  renameSync(join(folder, 'new'), join(folder, 'data'));
  expect((await busybird(folder, ['held'])).stdout).toMatch(/later/);
  expect(await busybird(folder, ['held', '--release'])).toMatchObject({ stdout: 'released 1 status\n', stderr: '' });
  state.answer = () => 200;
  const again = await startRouter(readFileSync(join(folder, 'busybird.yaml'), 'utf8'), { folder });
  await again.runtime.router.retry('a');
  await until(async () => (await again.runtime.router.getOutputs())[0].backlog === 0);
  expect(got).toEqual(['a one', 'a two']);
  expect(await again.texts('later')).toEqual(['held']);
});

test('a delivery and an export go on past a record that cannot be read', async () => {
  const { add, router, stop, folder, got, state } = await withHooks((hook) => ({
    timelines,
    outputs: { a: hook('a') },
  }));
  await add('home', 'one', 'spoiled', 'three');
  await until(async () => (await router.getOutputs())[0].state === 'failing');
  await stop();
  const file = join(folder, 'data/data.mdb');
  writeFileSync(file, readFileSync(file, 'latin1').replaceAll('"text":"spoiled"', '\0'.repeat(16)), 'latin1');

  const { code, stdout, stderr } = await busybird(folder, ['export', 'jsonl']);
  expect([code, stdout.match(/"text":"\w+"/g)]).toEqual([0, ['"text":"one"', '"text":"three"']]);
  expect(stderr).toContain('arrival 2 cannot be read');
  state.answer = () => 200;
  const again = await startRouter(readFileSync(join(folder, 'busybird.yaml'), 'utf8'), { folder });
  await again.runtime.router.retry('a');
  await until(() => got.length === 2);
  expect(got).toEqual(['a one', 'a three']);
});
