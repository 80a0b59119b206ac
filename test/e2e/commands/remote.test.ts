import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { busybird, spawnCommand, until } from '../../support/command.ts';
import { folderWith } from '../../support/folder.ts';
import { startRouter } from '../../support/router.ts';
import { rss, startSite } from '../../support/site.ts';

const TOKEN = 'a-token-of-some-length';
const API = { type: 'web-api', edit_feeds: true };
const LATIN_OPML = (url) =>
  `<?xml version="1.0" encoding="ISO-8859-1"?><opml><body><outline text="Café" xmlUrl="${url}/c?token=hush-hush"/>
  <outline text="Bad" xmlUrl="ftp://x"/><outline xmlUrl="${url}/a"/></body></opml>`;

/** Each line is a command and its exit code. */
const STEPS = (url) => [
  'export opml → 1',
  'add nonsense → 1',
  'remove nothing → 1',
  'tail hom → 1',
  'counts hom → 1',
  'poll nothing → 1',
  `add ${url}/a --title Mine --tag x --to fresh → 0`,
  'poll mine → 0',
  'post home hello → 0',
  'post home spam → 0',
  'post home wait → 0',
  `add ${url}/a → 0`,
  'counts --json → 0',
  'ls → 0',
  'ls fresh → 0',
  'search hello → 0',
  'why spam → 0',
  'held → 0',
  'show one → 0',
  'show none → 1',
  'feeds → 0',
  'rules → 0',
  'restore --rule ads → 0',
  'preview mine → 0',
  'refilter home → 0',
  'export jsonl later → 0',
  'retry api → 1',
  'send none → 1',
  'forget timeline home → 1',
  'star home one → 0',
  'ack fresh → 0',
  'held --release → 0',
  'unstar home one → 0',
  'status → 0',
  'import opml list.opml → 0',
  'export opml → 0',
  'import opml none.opml → 1',
  `remove ${url}/a → 0`,
];

/** Leaves out the times, which differ between any two runs, and the padding that follows from them. */
const timeless = (text) =>
  text
    .replace(
      /in \d+\w|\d+\w ago|just now|\d{4}-\d\d-\d\d[T ][\d:.]+Z?|\w{3} \w{3} \d\d [\d:]{8} \S+ \d{4}|busybird:\/\/\S+/g,
      'TIME',
    )
    .replace(/ +/g, ' ');

test('commands print the same and exit alike, locally and with no config against a router elsewhere', async () => {
  const site = await startSite(({ url }) => rss([`at ${url}`]));
  const filters = [
    { type: 'drop', name: 'ads', when: 'status.text == "spam"' },
    { type: 'hold', name: 'slow', for: '1h', when: 'status.text == "wait"' },
  ];
  const config = {
    server: { token: TOKEN, base_path: '/bird' },
    timelines: { home: { filters }, later: {} },
    outputs: { api: API },
  };
  const [here, bare] = [folderWith({ 'busybird.yaml': config }), folderWith()];
  for (const folder of [here, bare]) writeFileSync(join(folder, 'list.opml'), LATIN_OPML(site.url), 'latin1');
  const { url, folder: there } = await startRouter(config);
  const env = { BUSYBIRD_SERVER: `${new URL(url).origin}/bird`, BUSYBIRD_TOKEN: TOKEN };
  const one = { id: 'one', text: 'first', created_at: 'Mon Mar 02 19:00:00 +0000 2020' };
  for (const folder of [here, there]) {
    writeFileSync(join(folder, 'one.json'), JSON.stringify(one));
    await busybird(folder, ['import', 'jsonl', 'one.json', '--to', 'home']);
  }

  const printed = new Map();
  for (const step of STEPS(site.url)) {
    const [line, code] = step.split(' → ');
    // A router polls a new feed at once, and the local command does not.
    if (line === 'poll mine') expect((await busybird(here, ['poll'])).stdout).toContain('1 new status');
    const [local, remote] = await Promise.all([busybird(here, line.split(' ')), busybird(bare, line.split(' '), env)]);
    const told = ({ code, stdout, stderr }) => ({ code, stdout: timeless(stdout), stderr: timeless(stderr) });
    expect.soft(told(remote), line).toEqual(told(local));
    expect.soft(remote.code, `${line}: ${remote.stderr}`).toBe(Number(code));
    printed.set(line, remote.stdout + remote.stderr);
  }
  expect(printed.get('export opml')).toContain('Café');
  expect([...printed.values()].join()).not.toContain('hush-hush');
}, 180_000);

test.each(['init', 'new filter x', 'plugins', 'schema', 'check a.yaml', 'import jsonl', 'test a.test.ts', ''])(
  '"%s" says that it needs local files',
  async (line) => {
    const { url } = await startSite(() => '');
    const args = line ? [...line.split(' '), '--server', url] : [];
    const { code, stderr } = await busybird(folderWith(), args, { BUSYBIRD_SERVER: url });
    expect([code, stderr]).toEqual([1, expect.stringContaining('needs local files')]);
  },
);

test('what follows a router names the output that it lacks, and edits need edit_feeds', async () => {
  const { url, get } = await startRouter({ timelines: { home: {} }, outputs: { api: { type: 'web-api' } } });
  for (const [line, reason] of [
    ['tail', 'no output of type streams'],
    ['counts --watch', 'no output of type streams'],
    ['remove x', 'edit_feeds: true'],
  ]) {
    const { code, stderr } = await busybird(folderWith(), [...line.split(' '), '--server', url]);
    expect([code, stderr]).toEqual([1, expect.stringContaining(reason)]);
  }
  expect((await get('/feeds.opml')).text).toContain('<opml');
});

test('the routes add, change and remove a feed, and answer once that is applied', async () => {
  const site = await startSite(({ url }) => rss([`at ${url}`]));
  const { post, get, request } = await startRouter({ timelines: { home: {}, later: {} }, outputs: { api: API } });
  const url = `${site.url}/a?token=hush-hush`;
  expect((await post('/feeds.json', { url, timeline: 'latr' })).status).toBe(400);
  const added = await post('/feeds.json', { url, folders: ['x'] });
  expect(added.body.feed).toMatchObject({ folders: ['x'], timelines: ['home'], unacked: 1 });
  expect(added.text + (await get('/feeds.opml')).text).not.toContain('hush-hush');
  expect((await post('/feeds.json', { url })).body.error).toContain('already');
  const path = `/feeds/${added.body.feed.id}.json`;
  const changed = await request('PATCH', path, { title: 'Mine', timeline: 'later' });
  expect(changed.body.feed).toMatchObject({ title: 'Mine', folders: ['x'], timelines: ['later'] });
  expect((await request('DELETE', path)).status).toBe(200);
  expect((await get('/feeds.json')).body.feeds).toEqual([]);
  expect((await request('DELETE', path)).status).toBe(404);
});

test('tail and counts --watch go on after a lost connection, and miss nothing', async () => {
  const { url, main } = await startRouter({
    timelines: { home: {} },
    outputs: { api: API, live: { type: 'streams' } },
  });
  const sockets = [];
  let isCut = false;
  const relay = createServer((client) => {
    if (isCut) return client.destroy();
    const router = connect(Number(new URL(url).port), '127.0.0.1');
    for (const socket of [client, router]) sockets.push(socket.on('error', () => undefined));
    client.pipe(router).pipe(client);
  }).listen(0, '127.0.0.1');
  await once(relay, 'listening');
  onTestFinished(() => void relay.close());
  const env = { BUSYBIRD_SERVER: `http://127.0.0.1:${relay.address().port}` };
  const add = (text) => main.timeline('home').add([{ text }]);
  await add('news before');
  const tail = spawnCommand(folderWith(), ['tail', '-q', 'news'], env);
  const counts = spawnCommand(folderWith(), ['counts', '--watch'], env);
  await until(() => tail.output.stdout && counts.output.stdout);
  await add('news live');
  await until(() => tail.output.stdout.includes('live'));

  isCut = true;
  for (const socket of sockets) socket.destroy();
  await add('other');
  await add('news meanwhile');
  isCut = false;
  await until(() => tail.output.stdout.includes('meanwhile') && counts.output.stdout.endsWith('home: 4\n'));
  const { code, stdout, stderr } = await tail.kill('SIGINT');
  expect([code, stdout.match(/news \w+|other/g)]).toEqual([0, ['news before', 'news live', 'news meanwhile']]);
  expect(stderr).toContain('lost the connection');
  expect((await counts.kill('SIGINT')).code).toBe(0);
});
