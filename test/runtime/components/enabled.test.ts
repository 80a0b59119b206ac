import { expect, test } from 'vitest';
import { until } from '../../support/command.ts';
import { startReceiver } from '../../support/receiver.ts';
import { startRouter } from '../../support/router.ts';
import { rss, startSite } from '../../support/site.ts';

const timelines = { home: {} };
const add = (router, ...ids) =>
  router.main.timeline('home').addStatuses({ statuses: ids.map((id) => ({ id, text: id })) });

test.each(['input', 'feed'])('a disabled %s is not polled, and knows its entries afterwards', async (what) => {
  const items = ['a'];
  const site = await startSite(() => rss(items));
  const config = (enabled) => {
    const keys = what === 'input' ? { url: site.url, enabled } : { urls: [{ url: site.url, enabled }] };
    return { timelines, inputs: { news: { type: 'rss', to: 'home', ...keys } } };
  };
  const first = await startRouter(config(true));
  await first.runtime.router.poll('news');
  await first.stop();

  const off = await startRouter(config(false), first);
  const [feed] = await off.runtime.router.getFeeds();
  expect(feed).toMatchObject({ state: 'disabled', next_poll: null });
  expect(await off.runtime.router.poll('news')).toEqual([]);
  await expect(off.runtime.router.pollFeed(feed.id)).rejects.toThrow('"enabled: false"');
  await off.stop();

  items.unshift('b');
  const on = await startRouter(config(true), first);
  expect(await on.runtime.router.poll('news')).toMatchObject([{ count: 1 }]);
});

test('a disabled webhook has no route', async () => {
  const hook = { type: 'webhook', to: 'home' };
  const router = await startRouter({ timelines, inputs: { on: hook, off: { ...hook, enabled: false } } });
  expect((await fetch(`${router.runtime.address}/hooks/off`)).status).toBe(404);
});

test('a disabled rule lets go of what it holds, and keeps its id', async () => {
  const hold = { type: 'hold', for: '1h' };
  const config = (...filters) => ({ timelines: { home: { filters } } });
  const first = await startRouter(config(hold));
  await add(first, 'a');
  const [{ id }] = await first.runtime.router.getRules();
  await first.stop();

  const off = await startRouter(config({ ...hold, for: '2h', when: 'false' }, { ...hold, enabled: false }), first);
  await until(async () => (await off.texts()).length === 1);
  await add(off, 'b');
  expect((await off.texts()).sort()).toEqual(['a', 'b']);
  expect((await off.runtime.router.getRules())[1].id).toBe(id);
});

test('a disabled output sends nothing, and later all that it is owed', async () => {
  const phone = await startReceiver();
  const config = (enabled) => ({ timelines, outputs: { phone: { type: 'webhook', url: phone.url, enabled } } });
  const off = await startRouter(config(false));
  await add(off, 'a', 'b');
  await until(async () => (await off.runtime.router.getOutputs())[0].backlog === 2);
  expect(await off.runtime.router.getOutputs()).toMatchObject([{ state: 'disabled', next_attempt: null }]);
  expect((await off.runtime.router.why('a'))[0].deliveries).toMatchObject([
    { state: 'waiting', at: null, reason: 'for the config to enable it' },
  ]);
  await off.stop();
  expect(phone.accepted).toEqual([]);

  await startRouter(config(true), off);
  await until(() => phone.accepted.length === 2);
});

test.each(['{ properties: { enabled: { type: "boolean" } } }', '{ additionalProperties: true }'])(
  'a plugin with the options %s has the key for itself',
  async (options) => {
    const source = `import { defineFilter, mapStatus } from 'busybird';
      export default defineFilter({ name: 'own', description: '', options: ${options},
        create: ({ enabled }) => mapStatus((status) => ({ ...status, text: String(enabled) })) });`;
    const config = { plugins: ['./own.js'], timelines: { home: { filters: [{ type: 'own', enabled: false }] } } };
    const router = await startRouter(config, { files: { 'own.js': source } });
    await add(router, 'a');
    expect(await router.texts()).toEqual(['false']);
  },
);
