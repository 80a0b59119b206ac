import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatDate } from 'busybird';
import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { busybird, startCommand } from '../support/command.ts';
import { folderWith, write } from '../support/folder.ts';
import { SHOUT } from '../support/plugins.ts';
import { startRouter } from '../support/router.ts';
import { rss } from '../support/site.ts';

const CONFIG = `plugins: [./shout.ts]
timelines:
  home:
    filters:
      - { name: no ads, type: drop, when: 'mentions(["sponsored"])' }
      - { type: shout, when: 'text == "rust"' }
      - { type: dedupe, by: text }
inputs:
  blog: { type: rss, url: feed.xml, to: home }
outputs:
  api: { type: web-api }
`;
const FEED = rss([{ guid: 'ad', title: 'Sponsored post', link: 'https://example.org/ad' }, 'rust', 'plain']);
const setUp = (more = '') => folderWith({ 'busybird.yaml': CONFIG + more, 'shout.ts': SHOUT, 'feed.xml': FEED });

test('why tells the story, and restore reaches the watchers of a running router', async () => {
  const folder = setUp();
  await busybird(folder, ['poll']);
  const router = await startCommand(folder);

  const { stdout } = await busybird(folder, ['why', 'http://example.org/ad']);
  expect(stdout).toContain('source  blog');
  expect(stdout).toContain('"no ads" (busybird.yaml:5, timeline home) dropped it: when mentions(["sponsored"])');
  expect((await busybird(folder, ['why', 'rust'])).stdout).toMatch(
    /"shout" .* changed text from "rust" to "RUST!".*\n.*kept in home/,
  );
  expect(await busybird(folder, ['why', 'absent'])).toMatchObject({ code: 1 });

  const poll = router.get('/timelines/home/updates/unacked_counts.json?total=2');
  const id = /busybird restore (.*)/.exec(stdout)?.[1] ?? '';
  expect(await busybird(folder, ['restore', id])).toMatchObject({ code: 0 });
  expect((await poll).body.unacked_counts.total).toBe(3);
  expect(await busybird(folder, ['restore', id])).toMatchObject({ code: 1 });
});

test('preview shows each result and writes nothing, though it knows what dedupe remembers', async () => {
  const folder = setUp();
  const { stdout } = await busybird(folder, ['preview', '--all']);
  expect(stdout).toMatch(/changed {2}RUST![\s\S]*kept {5}plain[\s\S]*dropped {2}Sponsored post/);
  expect(existsSync(join(folder, 'data'))).toBe(false);

  await busybird(folder, ['poll']);
  const stored = readFileSync(join(folder, 'data/data.mdb'));
  write(folder, { 'feed.xml': rss(['rust', { guid: 'again', title: 'plain' }]) });
  expect((await busybird(folder, ['preview', 'blog'])).stdout).toContain('home: 1 changed, 1 dropped');
  expect(readFileSync(join(folder, 'data/data.mdb')).equals(stored)).toBe(true);
});

test('preview lists only what the rules touched, but all in JSON', async () => {
  const folder = setUp();
  const { stdout } = await busybird(folder, ['preview']);
  expect(stdout).toMatch(/home: 1 changed, 1 kept, 1 dropped[\s\S]*RUST![\s\S]*Sponsored post[\s\S]*touched 1 status;/);
  expect(stdout).not.toContain('plain');
  expect(JSON.parse((await busybird(folder, ['preview', '--json'])).stdout)).toHaveLength(3);
});

test('test exits 1 with a readable difference', async () => {
  const folder = setUp(`tests:
  - name: right
    into: home
    given: [Sponsored, { text: rust, level: 1 }]
    expect: { dropped: Sponsored, kept: rust, level: { rust: 1 } }
  - name: wrong
    into: home
    given: [Sponsored, news]
    expect: { kept: [Sponsored, typo], level: { news: 2 } }
`);
  const { code, stdout } = await busybird(folder, ['test']);
  expect([code, ...stdout.split('\n').map((line) => line.trim())]).toEqual([
    1,
    'ok    right',
    'FAIL  wrong (busybird.yaml:17:5)',
    '"Sponsored": expected kept, but it was dropped',
    '"no ads" (busybird.yaml:5, timeline home) dropped it: when mentions(["sponsored"])',
    '"typo" is neither the id nor the text of a given status',
    '"news": expected level 2, but it has 0',
    '2 tests, 1 failed',
    '',
  ]);
});

test.each([
  ['when', { type: 'drop', when: 'age > duration("30d")' }],
  ['an option', { type: 'keep', when: 'age <= duration("30d")' }],
])('refilter takes the age in %s as it was when each status arrived', async (_, rule) => {
  const clock = new TestClock(Date.UTC(2020, 0, 1));
  const { folder, main, stop } = await startRouter({ timelines: { home: null } }, { clock });
  const created_at = formatDate(clock.now() - 30 * 86_400_000 + 5000);
  await main.timeline('home').add({ text: 'in time', created_at });
  await clock.advance(10_000);
  await main.timeline('home').add([{ text: 'too late', created_at }, { text: 'undated' }]);
  await stop();
  write(folder, { 'busybird.yaml': { timelines: { home: { filters: [rule] } } } });
  const { stdout } = await busybird(folder, ['refilter', 'home', '--apply']);
  expect(stdout).toMatch(/^dropped {2}too late\n.*\n1 dropped, 2 unchanged\n$/);
});

test('refilter applies today’s rules once, however often it runs', async () => {
  const config = (...filters: object[]) => ({ timelines: { home: { filters }, later: null } });
  const { folder, main, stop } = await startRouter(config({ type: 'level', add: 1 }));
  await main.timeline('home').add(['a', 'ad', 'b', 'far', 'c'].map((id) => ({ id, text: id })));
  await main.timeline('home').ackStatuses({ ids: 'b' });
  await stop();
  const today = config(
    { type: 'level', add: 2 },
    { type: 'drop', when: 'id == "ad"' },
    { type: 'move', to: 'later', when: 'id == "far"' },
    { type: 'copy', to: 'later', when: 'id == "c"' },
    { type: 'ack', when: 'id == "a"' },
  );
  write(folder, { 'busybird.yaml': today });

  const last = async (...args: string[]) =>
    (await busybird(folder, ['refilter', 'home', ...args])).stdout.trim().split('\n').at(-1);
  expect(await last()).toBe('3 changed, 1 moved, 1 dropped, 0 unchanged; nothing was written, --apply does it');
  expect(await last('--apply')).toBe('3 changed, 1 moved, 1 dropped, 0 unchanged');
  expect(await last('--apply')).toBe('3 unchanged');

  const after = await startRouter(today, { folder });
  const arrivals = await after.main.storage.getArrivals({ count: 9 });
  expect(
    arrivals.map(({ timeline, origin, status }) => [
      timeline,
      status.id,
      status.busybird?.level,
      !!status.busybird?.acked_at,
      origin,
    ]),
  ).toEqual([
    ['home', 'a', 2, true, 'live'],
    ['home', 'b', 2, true, 'live'],
    ['home', 'c', 2, false, 'live'],
    ['later', 'far', 2, false, 'import'],
    ['later', 'c', 2, false, 'import'],
  ]);
  expect(await after.runtime.router.restore('home', ['ad'])).toBe(1);
});
