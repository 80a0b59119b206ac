import { TestClock } from 'busybird/testing';
import { expect, test, vi } from 'vitest';
import { busybird, until } from '../../support/command.ts';
import { load } from '../../support/config.ts';
import { folderWith, write } from '../../support/folder.ts';
import { plugin } from '../../support/plugins.ts';
import { startReceiver } from '../../support/receiver.ts';
import { startRouter } from '../../support/router.ts';
import { rss, startSite } from '../../support/site.ts';

const MINUTE = 60_000;
const HOOK = { timelines: { home: {} }, inputs: { backup: { type: 'webhook', expect_every: '1h', to: 'home' } } };

async function start(config, clock, folder?) {
  const router = await startRouter(config, { clock, folder });
  const alerts = async (timeline?) =>
    (await router.statuses(timeline)).flatMap(({ tags }) => (tags?.[0] === 'alert' ? tags[1] : [])).sort();
  /** A stop waits for the watch, so what has not been raised by then is not on its way. */
  const restartAfter = async (downtime) => {
    await router.stop();
    await clock.advance(downtime);
    return start(config, clock, router.folder);
  };
  return { ...router, alerts, restartAfter };
}

test('one alert though nothing has ever come, and one when something does, each delivered', async () => {
  const clock = new TestClock();
  const phone = await startReceiver();
  let router = await start({ ...HOOK, outputs: { phone: { type: 'webhook', url: phone.url } } }, clock);
  await clock.advance(60 * MINUTE);
  await until(() => phone.accepted.length === 1);
  expect(await router.texts()).toEqual([
    'Input "backup" (/hooks/backup) is silent: nothing has come since 2024-01-01T00:00:00.000Z',
  ]);
  await clock.advance(180 * MINUTE);
  router = await router.restartAfter(MINUTE);
  await router.get('/hooks/backup');
  await router.get('/hooks/backup');
  expect(await router.alerts()).toEqual(['recovered', 'silent']);
  await clock.advance(60 * MINUTE);
  await until(() => phone.accepted.length === 3);
});

test('a webhook’s deadline outlasts a restart, and is put off by the time that the router was down', async () => {
  const clock = new TestClock();
  let router = await start(HOOK, clock);
  await clock.advance(50 * MINUTE);
  await router.post('/hooks/backup', 'done');
  await clock.advance(40.5 * MINUTE);
  router = await router.restartAfter(600 * MINUTE);
  await clock.advance(19 * MINUTE);
  router = await router.restartAfter(0);
  expect(await router.alerts()).toEqual([]);
  await clock.advance(MINUTE);
  await until(async () => (await router.alerts()).length === 1);
});

test('a reload that changes the secret keeps the deadline', async () => {
  const clock = new TestClock();
  const { runtime, folder, get, alerts } = await start(HOOK, clock);
  await clock.advance(40 * MINUTE);
  write(folder, { 'busybird.yaml': { ...HOOK, inputs: { backup: { ...HOOK.inputs.backup, secret: 'newer' } } } });
  await runtime.reload();
  expect((await get('/hooks/backup')).status).toBe(401);
  await clock.advance(20 * MINUTE);
  await until(async () => (await alerts()).length === 1);
  await get('/hooks/backup/newer');
  expect(await alerts()).toEqual(['recovered', 'silent']);
});

test('an alert that cannot be stored is raised later, and a ping that cannot be gets 503', async () => {
  const clock = new TestClock();
  const { main, logs, get, alerts } = await start(HOOK, clock);
  const put = vi.spyOn(main.storage, 'putStatuses').mockRejectedValue(new Error('disk full'));
  await clock.advance(60 * MINUTE);
  await until(() => logs.join().includes('cannot store an alert'));
  put.mockRestore();
  const putState = vi.spyOn(main.storage, 'putState').mockRejectedValue(new Error('disk full'));
  expect((await get('/hooks/backup')).status).toBe(503);
  putState.mockRestore();
  await get('/hooks/backup');
  expect(await alerts()).toEqual(['recovered', 'silent']);
});

test('an item of urls is watched by itself, and after a restart its poll goes first', async () => {
  const clock = new TestClock();
  const entries = ['one'];
  const site = await startSite(() => rss(entries));
  const urls = [{ url: `${site.url}/a`, expect_every: '1h' }, `${site.url}/b`];
  const config = {
    timelines: { home: {}, ops: {} },
    alerts: { to: 'ops' },
    inputs: { blogs: { type: 'rss', urls, to: 'home' } },
  };
  let router = await start(config, clock);
  const poll = () => router.runtime.router.poll('blogs');
  await poll();
  entries.push('two');
  router = await router.restartAfter(120 * MINUTE);
  await poll();
  expect(await router.alerts('ops')).toEqual([]);
  router = await router.restartAfter(120 * MINUTE);
  await poll();
  expect(await router.texts('ops')).toEqual([expect.stringContaining('/a) is silent')]);
  entries.push('three');
  await poll();
  expect([await router.alerts('ops'), await router.alerts()]).toEqual([['recovered', 'silent'], []]);
});

test('"busybird poll" watches without a router, and "preview" raises nothing', async () => {
  const inputs = { blog: { type: 'rss', url: 'feed.xml', expect_every: '1s', to: 'home' } };
  const config = { timelines: { home: {} }, inputs };
  const folder = folderWith({ 'feed.xml': rss(['one']) });
  const router = await start(config, new TestClock(), folder);
  await router.runtime.router.poll('blog');
  await router.stop();
  expect((await busybird(folder, ['preview', 'blog'])).stdout).not.toContain('is silent');
  await busybird(folder, ['poll']);
  expect((await busybird(folder, ['ls', 'home'])).stdout).toContain('is silent');
});

test.each([{ properties: { expect_every: { type: 'string' } } }, { additionalProperties: true }])(
  'a plugin with the options %j keeps the key as its own',
  async (options) => {
    const config = {
      plugins: ['./own.js'],
      timelines: { home: {} },
      inputs: { own: { type: 'own', expect_every: 'Tuesday', to: 'home' } },
    };
    const [own] = (
      await load(
        config,
        {},
        { 'own.js': plugin('Input', '() => ({ poll: () => [] })', { type: 'object', ...options }) },
      )
    ).inputs;
    expect([own.options.expect_every, own.keys.expect_every]).toEqual(['Tuesday', undefined]);
  },
);
