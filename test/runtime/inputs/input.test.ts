import { TestClock } from 'busybird/testing';
import { expect, test, vi } from 'vitest';
import { until } from '../../support/command.ts';
import { startRouter } from '../../support/router.ts';
import { rss, startSite } from '../../support/site.ts';

test('cron is read in the configured zone', async () => {
  const site = await startSite(() => rss(['a']));
  const { runtime, texts } = await startRouter(
    {
      settings: { time_zone: 'Asia/Tokyo' },
      timelines: { home: null },
      inputs: { blog: { type: 'rss', url: site.url, cron: '0 7 * * *', to: 'home' } },
    },
    { clock: new TestClock(Date.parse('2024-01-01T00:00:00Z')) },
  );
  await until(async () => (await runtime.router.getInputs())[0]?.state === 'ok');
  expect(await texts()).toEqual(['a']);
  expect(await runtime.router.getInputs()).toMatchObject([{ next_poll: '2024-01-01T22:00:00.000Z' }]);
});

test('a username and password are sent as basic auth', async () => {
  const site = await startSite(() => rss(['a']));
  const auth = { username: 'zoë', password: 'p:ss word' };
  await startRouter({ timelines: { home: null }, inputs: { blog: { type: 'rss', url: site.url, auth, to: 'home' } } });
  const { headers } = await until(() => site.requests[0]);
  expect(headers.authorization).toBe(`Basic ${Buffer.from('zoë:p:ss word').toString('base64')}`);
});

test('nothing counts as seen until every timeline of `to` has it', async () => {
  let items = ['a'];
  const site = await startSite(({ headers }, response) => {
    const etag = `"${items.length}"`;
    response.writeHead(headers['if-none-match'] === etag ? 304 : 200, { etag });
    return rss(items);
  });
  const { main, runtime, texts } = await startRouter({
    timelines: { home: null, later: null },
    inputs: { blog: { type: 'rss', url: site.url, to: ['home', 'later'] } },
  });
  await runtime.router.poll('blog');

  items = ['a', 'b'];
  const put = main.storage.putStatuses.bind(main.storage);
  const refusing = vi
    .spyOn(main.storage, 'putStatuses')
    .mockImplementation((args) => (args.timeline === 'later' ? Promise.reject(new Error('no room')) : put(args)));
  expect(await runtime.router.poll('blog')).toMatchObject([{ error: 'no room' }]);
  refusing.mockRestore();

  await runtime.router.poll('blog');
  expect([(await texts('home')).sort(), (await texts('later')).sort()]).toEqual([items, items]);
});

test('requests in flight stay under the limit for each host', async () => {
  let open = 0;
  let most = 0;
  const site = await startSite(async () => {
    most = Math.max(most, ++open);
    await until(() => open === 2 || site.requests.length === 6);
    open -= 1;
    return rss(['a']);
  });
  const inputs = Object.fromEntries(
    [...'abcdef'].map((name) => [name, { type: 'rss', url: `${site.url}/${name}`, to: 'home' }]),
  );
  const { texts } = await startRouter({ http: { max_requests_per_host: 2 }, timelines: { home: null }, inputs });
  await until(async () => (await texts()).length === 6);
  expect(most).toBe(2);
});
