import { expect, test } from 'vitest';
import { busybird, startCommand, until } from '../../support/command.ts';
import { folderWith } from '../../support/folder.ts';
import { rss, startSite } from '../../support/site.ts';

async function setUp() {
  const site = await startSite(({ url = '' }) => rss([url.slice(0, 2)]));
  const urls = [`${site.url}/a`, `${site.url}/b?token=hunter22`, { url: `${site.url}/c`, title: 'Third' }];
  const folder = folderWith({
    'busybird.yaml': {
      timelines: { home: {} },
      inputs: { all: { type: 'rss', urls, to: 'home' } },
      outputs: { api: { type: 'web-api' }, ui: { type: 'web-ui' } },
    },
  });
  const run = (...args: string[]) => busybird(folder, args);
  const feeds = async (): Promise<{ id: string }[]> => JSON.parse((await run('feeds', '--json')).stdout).feeds;
  const asked = () => site.requests.splice(0).map(({ url = '' }) => url.slice(0, 2));
  return { site, folder, run, feeds, asked };
}

test('remove takes an address, a title or an id, lists what is ambiguous, and keeps the statuses', async () => {
  const { site, run, feeds } = await setUp();
  await run('poll');
  const [a, b] = await feeds();
  const { code, stderr } = await run('remove', 'Test feed');
  expect([code, stderr]).toEqual([1, expect.stringMatching(`fits 2 feeds.*${a?.id}.*${b?.id}`)]);
  expect(stderr).not.toContain('hunter22');
  expect((await run('remove', 'Thrid')).stderr).toContain('did you mean "Third"');

  expect((await run('remove', `${site.url}/b?token=hunter22`)).stdout).toContain(`removed ${b?.id}`);
  await run('remove', 'third');
  expect(await feeds()).toMatchObject([{ id: a?.id }]);
  await run('remove', `${a?.id}`);
  expect(await feeds()).toEqual([]);
  expect((await run('counts')).stdout).toContain('home: 3');
});

test('poll asks only the feeds that are named, each once', async () => {
  const { site, run, asked } = await setUp();
  expect((await run('poll', 'Third', `${site.url}/c/`)).stdout).toContain('1 new status from 1 source');
  expect(asked()).toEqual(['/c']);
  await run('poll', 'all', 'Third');
  expect(asked().sort()).toEqual(['/a', '/b', '/c']);
  expect(await run('poll', 'al')).toMatchObject({ code: 1, stderr: expect.stringContaining('did you mean "all"') });
});

test('a running router polls one feed for the command, the API and the reader', async () => {
  const { folder, run, feeds, asked } = await setUp();
  const router = await startCommand(folder);
  await until(async () => (await run('counts')).stdout.includes('home: 3'));
  const [a, b] = await feeds();
  asked();

  await run('poll', 'Third');
  expect((await router.post(`/feeds/${a?.id}/poll.json`)).body).toMatchObject({ error: null, count: 0 });
  await router.post('/ui/poll-feed', { feed: b?.id });
  expect(asked()).toEqual(['/c', '/a', '/b']);
  expect((await router.get(`/ui/feeds/${b?.id}`)).text).toContain('poll-feed');
  expect((await router.post('/feeds/none/poll.json')).status).toBe(400);
});
