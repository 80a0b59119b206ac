import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { startCommand, until } from '../../support/command.ts';
import { folderWith, write } from '../../support/folder.ts';

const NEWSBOAT = ['newsboat', '-C', 'conf', '-u', 'urls', '-c', 'cache.db'];

test('newsboat syncs in both directions', async () => {
  const outputs = { api: { type: 'web-api' }, apps: { type: 'google-reader', username: 'me', password: 'pass word' } };
  const folder = folderWith({ 'busybird.yaml': { timelines: { 'R&D': {} }, outputs } });
  const { url, get, post } = await startCommand(folder);
  // Without the second line, it fetches three feeds from feedhq.org.
  const conf = `urls-source feedhq
feedhq-show-special-feeds no
feedhq-url "${url}"
feedhq-login me
feedhq-password "pass word"
feedhq-flag-star s`;
  write(folder, { conf, urls: '' });
  const env = { PATH: process.env.PATH, HOME: folder, LANG: 'C.UTF-8' };
  const run = async ([program = '', ...args]: string[]) =>
    (await promisify(execFile)(program, args, { cwd: folder, env })).stdout;
  const sync = () => run([...NEWSBOAT, '-x', 'reload', 'print-unread']);
  const statuses = async () => (await get('/timelines/R&D/statuses.json')).body.statuses;
  const unacked = async () => (await statuses()).flatMap(({ id, busybird }) => (busybird?.acked_at ? [] : id));

  await post(
    '/timelines/R&D/statuses.json',
    [1, 2, 3].map((day) => ({ id: day, text: `Entry ${day}`, created_at: `2026-01-0${day}` })),
  );
  expect(await sync()).toContain('3 unread');
  await post('/timelines/R&D/ack.json', { ids: [1, 2] });
  expect(await sync()).toContain('1 unread');
  await post('/timelines/R&D/unack.json', { ids: [1] });
  expect(await sync()).toContain('2 unread');

  // It writes only from its terminal interface.
  const tmux = (...args: string[]) => run(['tmux', '-S', 'tmux.sock', ...args]);
  const sees = (text: string) => until(async () => (await tmux('capture-pane', '-p')).includes(text));
  await tmux('new-session', '-d', NEWSBOAT.join(' '));
  onTestFinished(async () => void (await tmux('kill-server')));
  await sees('R&D');
  await tmux('send-keys', 'Enter');
  await sees('Entry 3');
  await tmux('send-keys', 'C-e', 's', 'Enter');
  await until(async () => (await statuses())[0].busybird?.starred);
  await tmux('send-keys', 'N');
  await until(async () => (await unacked()).join() === '1');
  await tmux('send-keys', 'A');
  await until(async () => (await unacked()).length === 0);
});
