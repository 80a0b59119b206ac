import { once } from 'node:events';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { busybird, startCommand, until } from './support/command.ts';
import { folderWith } from './support/folder.ts';
import { plugin, SHOUT } from './support/plugins.ts';
import { rss, startSite } from './support/site.ts';

const API = { api: { type: 'web-api' } };

test('feeds pass through a user’s plugin to the API, and a restart shows the same', async () => {
  const site = await startSite(({ url }) => rss(url === '/a' ? ['one', 'two'] : ['one']));
  const input = (path: string) => ({ type: 'rss', url: site.url + path, every: '50ms', to: 'home' });
  const folder = folderWith({
    'shout.ts': SHOUT,
    'busybird.yaml': {
      plugins: ['./shout.ts'],
      timelines: { home: { filters: [{ type: 'shout' }] } },
      inputs: { a: input('/a'), b: input('/b') },
      outputs: API,
    },
  });
  const first = await startCommand(folder);
  await until(async () => (await first.get('/timelines/home/statuses.json')).body.statuses.length === 3);
  const { statuses } = (await first.get('/timelines/home/statuses.json')).body;
  expect(statuses.map(({ text, busybird }) => `${busybird.source} ${text}`).sort()).toEqual([
    'a ONE!',
    'a TWO!',
    'b ONE!',
  ]);

  const poll = first.get('/timelines/home/updates/unacked_counts.json?total=3');
  await first.post('/timelines/home/ack.json', { ids: statuses[0].id });
  expect((await poll).body.unacked_counts).toEqual({ 0: 2, total: 2 });
  const before = (await first.get('/timelines/home/statuses.json')).body;
  expect((await first.kill('SIGTERM')).code).toBe(0);

  const second = await startCommand(folder);
  const polls = site.requests.length;
  await until(() => site.requests.length > polls + 4);
  expect((await second.get('/timelines/home/statuses.json')).body).toEqual(before);
});

test('SIGINT finishes a batch in flight, releases long polls and exits 0', async () => {
  const gate = await startSite(() => undefined);
  const create = `(_, { http }) => busybird.mapStatus(async (status) => ({ ...status, text: (await http.get('${gate.url}')).text() }))`;
  const folder = folderWith({
    'own.ts': plugin('Filter', create),
    'busybird.yaml': {
      plugins: ['./own.ts'],
      timelines: { home: { filters: [{ type: 'own' }] }, idle: null },
      outputs: API,
    },
  });
  const router = await startCommand(folder);
  const poll = router.get('/timelines/idle/updates/unacked_counts.json?total=0');
  await router.get('/healthz');
  const post = router.post('/timelines/home/statuses.json', {});
  const [, held] = await once(gate.server, 'request');

  const exit = router.kill('SIGINT');
  expect((await poll).body.unacked_counts).toEqual({ total: 0 });
  held.end('filtered');
  expect((await post).body).toEqual({ error: null, count: 1 });
  expect((await exit).code).toBe(0);
  expect((await (await startCommand(folder)).get('/timelines/home/statuses.json')).body.statuses).toMatchObject([
    { text: 'filtered' },
  ]);
});

test('the bundled config needs no network, and prints a line to try', async () => {
  const folder = folderWith();
  cpSync('config', folder, { recursive: true, filter: (path) => !path.endsWith('data') });
  const router = await startCommand(folder);
  await until(async () => (await router.get('/timelines/home/statuses.json')).body.statuses.length === 5);
  expect(router.output.stderr).toMatch(new RegExp(`curl .*${router.url}/timelines/home/statuses.json`));
});

test('poll stores what it can, and fails if an input did', async () => {
  const site = await startSite((_, response) => void response.writeHead(500).end());
  const inputs = {
    good: { type: 'rss', url: 'feed.xml', to: 'home' },
    bad: { type: 'rss', url: site.url, to: 'home' },
  };
  const folder = folderWith({ 'feed.xml': rss(['a', 'b']), 'busybird.yaml': { timelines: { home: null }, inputs } });
  expect(await busybird(folder, ['poll'])).toMatchObject({
    code: 1,
    stdout: '2 new statuses from 2 sources; 1 failed\n',
    stderr: expect.stringContaining('HTTP 500'),
  });
  expect(await busybird(folder, ['poll', 'good'])).toMatchObject({ code: 0, stdout: '0 new statuses from 1 source\n' });
  expect(await busybird(folder, ['poll', 'god'])).toMatchObject({
    code: 1,
    stderr: 'busybird: unknown input or feed "god"; did you mean "good"?\n',
  });
});

test('init writes a config that passes check, and never overwrites one', async () => {
  const folder = folderWith();
  expect((await busybird(folder, ['init'])).code).toBe(0);
  expect(await busybird(folder, ['check'])).toMatchObject({ code: 0, stdout: expect.stringContaining('is valid') });
  expect(await busybird(folder, ['init'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('already exists'),
  });
});

test('check exits 1 with located mistakes, wherever -c stands', async () => {
  const folder = folderWith({ 'my.yaml': 'timeline:\n' });
  for (const args of [['check', '-c', 'my.yaml'], ['-c', 'my.yaml', 'check'], ['my.yaml']]) {
    expect(await busybird(folder, args)).toMatchObject({
      code: 1,
      stderr: 'my.yaml:1:1: unknown key "timeline"; did you mean "timelines"?\n',
    });
  }
});

test('--version and --help', async () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(await busybird(folderWith(), ['--version'])).toMatchObject({ code: 0, stdout: `${version}\n` });
  expect(await busybird(folderWith(), ['--help'])).toMatchObject({ code: 0, stdout: expect.stringContaining('poll') });
});

test('a busy port and a folder that cannot be written each get one line', async () => {
  const { port } = new URL((await startSite(() => '')).url);
  const folder = folderWith({
    'busybird.yaml': { outputs: API },
    'blocked.yaml': { storage: { path: 'busybird.yaml/data' } },
  });
  expect(await busybird(folder, ['-p', port])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^busybird: cannot listen on .*the port is in use.*\n$/),
  });
  const { code, stderr } = await busybird(folder, ['blocked.yaml']);
  expect([code, stderr.trim().split('\n')]).toEqual([
    1,
    [expect.stringContaining(`cannot open the store in ${join(folder, 'busybird.yaml/data')}`)],
  ]);
});
