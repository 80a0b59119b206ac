import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { claimAsCommand } from '../../../src/runtime/router/claim.ts';
import { post } from '../../../src/runtime/router/mailbox.ts';
import { LmdbStorage } from '../../../src/storage/lmdb/lmdb-storage.ts';
import { busybird, startCommand, until } from '../../support/command.ts';
import { folderWith } from '../../support/folder.ts';
import { startSite } from '../../support/site.ts';

const FILES = {
  'feed.xml':
    '<rss version="2.0"><channel><title>A</title><item><guid>1</guid><title>one</title></item></channel></rss>',
  'busybird.yaml': {
    timelines: { home: {}, later: { filters: [{ type: 'hold', for: '1h' }] } },
    inputs: { good: { type: 'rss', url: 'feed.xml', to: 'home' }, bad: { type: 'rss', url: 'gone.xml', to: 'home' } },
    outputs: { api: { type: 'web-api' }, log: { type: 'file', path: 'log.jsonl' } },
  },
};

test('poll, retry and held --release say the same through the store as with --server', async () => {
  const folder = folderWith(FILES);
  const router = await startCommand(folder);
  await until(async () => (await router.get('/timelines/home/statuses.json')).body.statuses.length === 1);
  const both = async (args: string[], prepare = async (): Promise<unknown> => undefined) => {
    await prepare();
    const beside = await busybird(folder, args);
    await prepare();
    expect(await busybird(folderWith(), [...args, '--server', router.url])).toEqual(beside);
    return beside;
  };

  expect(await both(['poll'])).toMatchObject({ code: 1, stdout: '0 new statuses from 2 sources; 1 failed\n' });
  expect(await both(['poll', 'godo'])).toMatchObject({ code: 1, stderr: expect.stringContaining('did you mean') });
  expect(await both(['retry', 'log'])).toMatchObject({ code: 0, stdout: expect.stringContaining('takes up log') });
  const hold = () => router.post('/timelines/later/statuses.json', { text: 'wait' });
  expect(await both(['held', '--release'], hold)).toMatchObject({ code: 0, stdout: 'released 1 status\n' });
});

test('a command leaves the claim to a router that wants it, but not to one that has stopped asking', async () => {
  const storage = new LmdbStorage({ path: join(folderWith(), 'data') });
  onTestFinished(() => storage.close());
  await post(storage, 'router', { kind: 'give-way' }, 60_000);
  expect(await claimAsCommand(storage)).toBe(false);
  await post(storage, 'router', { kind: 'give-way' }, 0);
  expect(await claimAsCommand(storage)).toBe(true);
});

test('a poll that has the claim answers other commands, and hands its work to a router that starts', async () => {
  // The first request is never answered.
  const site = await startSite(() => site.requests.length > 1 && FILES['feed.xml']);
  const inputs = { slow: { type: 'rss', url: site.url, to: 'home' } };
  const folder = folderWith({ 'busybird.yaml': { ...FILES['busybird.yaml'], inputs } });
  await busybird(folder, ['post', 'later', 'wait']);
  const polling = busybird(folder, ['poll']);
  await until(() => site.requests.length === 1);

  expect(await busybird(folder, ['held', '--release'])).toMatchObject({ code: 0, stdout: 'released 1 status\n' });
  const router = await startCommand(folder);
  expect(await polling).toMatchObject({ code: 0, stdout: expect.stringContaining('from 1 source\n') });
  expect((await router.get('/timelines/home/statuses.json')).body.statuses).toHaveLength(1);
});
