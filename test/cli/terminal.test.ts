import { expect, test } from 'vitest';
import { busybird, spawnCommand, startCommand, until } from '../support/command.ts';
import { folderWith } from '../support/folder.ts';

const CONFIG = {
  timelines: { home: { filters: [{ type: 'drop', when: 'text == "spam"' }] }, later: {} },
  outputs: { api: { type: 'web-api' } },
};
const HOSTILE = 'a\x1b]0;title\x07\x9b2J\nb';

test('post, ls, counts and ack work on the store', async () => {
  const folder = folderWith({ 'busybird.yaml': CONFIG });
  const say = async (...args: string[]) => (await busybird(folder, args)).stdout;
  expect(await say('post', 'home', HOSTILE, '--level', '2', '--link', 'https://example.org/\x1b')).toBe(
    'posted to home\n',
  );
  expect(await say('post', 'home', 'spam', '--json')).toBe('{"count":0}\n');
  expect(await say('ls')).toMatch(/home +1 +1 +Lv.2: 1\nlater +0 +0\n/);
  expect(await say('ls', 'home')).toMatch(/\* +2 +\d+s ago +a\]0;title2J b +https:\/\/example.org\/\n$/);
  const json = await say('ls', 'home', '--json');
  expect([JSON.parse(json)[0].text, /\p{Cc}/u.test(json.trim())]).toEqual([HOSTILE, false]);
  expect(await say('counts', '--min-level', '2')).toBe('home: 1  later: 0\n');
  expect(await say('ack', 'home')).toBe('acked 1 status in home\n');
  expect(await busybird(folder, ['ack', 'hmoe'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('"home"?'),
  });
});

test('tail and counts --watch follow a running router until they are interrupted', async () => {
  const folder = folderWith({ 'busybird.yaml': CONFIG });
  const { post } = await startCommand(folder);
  await post('/timelines/home/statuses.json', { text: 'old' });
  const followers = [
    spawnCommand(folder, ['tail', 'home']),
    spawnCommand(folder, ['counts', 'home', '--watch', '--json']),
  ];
  const printed = (lines: number) =>
    until(() => followers.every(({ output }) => output.stdout.split('\n').length > lines));
  await printed(1);
  await post('/timelines/later/statuses.json', { text: 'elsewhere' });
  await post('/timelines/home/statuses.json', { text: HOSTILE });
  await printed(2);
  expect(await Promise.all(followers.map(({ kill }) => kill('SIGINT')))).toMatchObject([
    { code: 0, stdout: 'home  Lv.0  old\nhome  Lv.0  a]0;title2J b\n' },
    { code: 0, stdout: '{"home":{"0":1,"total":1}}\n{"home":{"0":2,"total":2}}\n' },
  ]);
});

test('search finds words whatever their case or accents, in one timeline or all', async () => {
  const folder = folderWith({ 'busybird.yaml': CONFIG });
  await busybird(folder, ['post', 'home', 'Crème brûlée']);
  await busybird(folder, ['post', 'later', `creme fraiche ${HOSTILE}`]);
  const found = async (...args) => (await busybird(folder, ['search', ...args])).stdout;
  expect(await found('CREME')).toMatch(/creme fraiche a\]0;title2J b.*\n.*Crème brûlée/);
  expect(await found('creme', '-t', 'home')).not.toContain('fraiche');
  expect(await found('brulee creme', '--json')).toContain('"text":"Crème brûlée"');
});

test.each([['--config=my.yaml'], ['-cmy.yaml'], ['-c', 'my.yaml'], ['--log-level=warn', '--config', 'my.yaml']])(
  'a command is found before and after %s',
  async (...options) => {
    const folder = folderWith({ 'my.yaml': CONFIG });
    for (const args of [
      [...options, 'counts'],
      ['counts', ...options],
    ])
      expect(await busybird(folder, args)).toMatchObject({ code: 0, stdout: 'home: 0  later: 0\n' });
    expect((await busybird(folder, [...options, 'cuonts'])).stderr).toContain('did you mean "counts"?');
  },
);
