import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { sizeAt } from '../../../plugins/outputs/apprise/sizes.ts';
import { busybird, until } from '../../support/command.ts';
import { folderWith } from '../../support/folder.ts';
import { startRouter } from '../../support/router.ts';

const config = (options = {}) => ({
  timelines: { home: {} },
  outputs: { phone: { type: 'apprise', urls: ['json://127.0.0.1:9/very-private-token'], ...options } },
});

test('without the command, check says how to install it, and other commands work', async () => {
  const folder = folderWith({ 'busybird.yaml': config() });
  const { code, stderr } = await busybird(folder, ['check'], { PATH: folder });
  expect(code).toBe(1);
  expect(stderr).toMatch(/busybird.yaml:\d+:\d+: output "phone": cannot run apprise.*apt install apprise/);
  expect((await busybird(folder, ['ls'], { PATH: folder })).code).toBe(0);
});

test('a router without it says so, and keeps the backlog', async () => {
  const router = await startRouter(config({ command: ['./missing'] }));
  await until(() => router.logs.some((line) => line.includes('pipx install apprise')));
  await router.main.timeline('home').add({ text: 'hello' });
  const health = async () => (await router.runtime.router.getOutputs())[0];
  await until(async () => (await health()).state === 'paused');
  expect(await health()).toMatchObject({ backlog: 1, last_error: expect.stringContaining('install') });
});

test('a bad address is named by its place, and not quoted', async () => {
  const folder = folderWith({ 'busybird.yaml': config({ urls: ['json://127.0.0.1', 'very-private-token'] }) });
  const { stderr } = await busybird(folder, ['check']);
  expect(stderr).toContain('item 2 of "urls"');
  expect(stderr).not.toContain('very-private');
});

test('a text cannot ring everyone in a chat', async () => {
  const router = await startRouter(
    config({ urls: 'discord://id/token', command: ['sh', '-c', 'cat >>message', 'sh'] }),
  );
  await router.main.timeline('home').add({ text: '@everyone <@&1> me@example.org' });
  await until(async () => (await router.runtime.router.getOutputs())[0].state === 'ok');
  expect(readFileSync(join(router.folder, 'message'), 'utf8')).toBe('@\u200beveryone <\u200b@&1> me@example.org');
});

test('a long digest goes in parts, and a retry sends each address only what it lacks', async () => {
  // It stands in for Apprise, and Pushover fails once, at its third part.
  const script = `file=$(echo $APPRISE_URLS | cut -d: -f1); echo >>$file.runs
    [ $file = pover ] && [ $(wc -l <$file.runs) = 3 ] && exit 1
    cat >>$file; printf '\\0' >>$file`;
  const clock = new TestClock();
  const options = { urls: ['pover://a@b', 'discord://a/b'], command: ['sh', '-c', script, 'sh'] };
  const router = await startRouter(config({ ...options, digest: '1m', timeout: '1000d' }), { clock });
  const texts = Array.from({ length: 70 }, (_, index) => `Story ${index} ${'word '.repeat(20)}end`);
  await router.main.timeline('home').add(texts.map((text) => ({ text })));
  const health = async () => (await router.runtime.router.getOutputs())[0];
  await until(
    async () => (await clock.advance(60_000).then(health)).backlog === 0 && existsSync(join(router.folder, 'pover')),
  );
  for (const [file, limit] of Object.entries({ pover: 512, discord: 2000 })) {
    const bodies = readFileSync(join(router.folder, file), 'utf8').split('\0');
    expect(bodies.filter(({ length }) => length > limit)).toEqual([]);
    expect(bodies.join('\n').match(/Story.*/g)).toEqual(texts);
  }
});

test.each(['twilio://a', 'tgram://a', 'pover://a?overflow=split'])('a long text is cut for %s with no loss', (url) => {
  const text = `${'some <words> & more '.repeat(300)}\n${'🐦'.repeat(3000)}`;
  const { fits, split } = sizeAt(url, 'title '.repeat(100));
  const bodies = split(text);
  expect(bodies.length).toBeGreaterThan(2);
  expect(bodies.filter((body) => !fits(body) || !body.isWellFormed())).toEqual([]);
  expect(bodies.join('').replace(/\s/g, '')).toBe(text.replace(/\s/g, ''));
  expect(sizeAt('twilio://a?overflow=truncate', '').split(text)).toEqual([text]);
});
